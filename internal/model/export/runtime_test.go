package export_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"
)

// This file runs an ONNX file, so that the tests need Go alone. It follows ONNX's specification
// and shares nothing with the writer, not even the fields' numbers. It panics on a bad graph.

// A message holds the values of a protobuf message's fields, by their numbers.
type message map[protowire.Number][]field

type field struct {
	number int
	bytes  []byte
}

func parse(data []byte) message {
	m := message{}
	for len(data) > 0 {
		number, kind, n := protowire.ConsumeTag(data)
		data = data[n:]
		var f field
		if kind == protowire.VarintType {
			var v uint64
			v, n = protowire.ConsumeVarint(data)
			f.number = int(v)
		} else {
			f.bytes, n = protowire.ConsumeBytes(data)
		}
		data = data[n:]
		m[number] = append(m[number], f)
	}
	return m
}

func (m message) text(number protowire.Number) string   { return string(m[number][0].bytes) }
func (m message) child(number protowire.Number) message { return parse(m[number][0].bytes) }

// An element is a string, or a number of any type.
type element struct {
	number float64
	text   string
}

type tensor struct {
	shape    []int
	elements []element
}

func numbers(values ...float64) tensor {
	t := tensor{shape: []int{len(values)}}
	for _, v := range values {
		t.elements = append(t.elements, element{number: v})
	}
	return t
}

func texts(values ...string) tensor {
	t := tensor{shape: []int{len(values)}}
	for _, v := range values {
		t.elements = append(t.elements, element{text: v})
	}
	return t
}

func (t tensor) reshaped(shape ...int) tensor { return tensor{shape, t.elements} }

func (t tensor) numbers() (values []float64) {
	for _, e := range t.elements {
		values = append(values, e.number)
	}
	return values
}

func (t tensor) texts() (values []string) {
	for _, e := range t.elements {
		values = append(values, e.text)
	}
	return values
}

// row returns the elements at one index of the first dimension.
func (t tensor) row(i int) []element {
	width := len(t.elements) / t.shape[0]
	return t.elements[i*width : (i+1)*width]
}

func parseTensor(m message) (t tensor) {
	const int64Type, stringType, doubleType = 7, 8, 11
	for _, size := range m[1] {
		t.shape = append(t.shape, size.number)
	}
	switch m[2][0].number {
	case stringType:
		for _, f := range m[6] {
			t.elements = append(t.elements, element{text: string(f.bytes)})
		}
	case doubleType:
		for word := range slices.Chunk(m[9][0].bytes, 8) {
			t.elements = append(t.elements, element{number: math.Float64frombits(binary.LittleEndian.Uint64(word))})
		}
	case int64Type:
		for word := range slices.Chunk(m[9][0].bytes, 8) {
			t.elements = append(t.elements, element{number: float64(binary.LittleEndian.Uint64(word))})
		}
	}
	return t
}

// run returns the outputs of a model file. It must be given all the inputs, and no others.
func run(file []byte, inputs map[string]tensor) map[string]tensor {
	graph := parse(file).child(7)
	values := map[string]tensor{}
	define := func(name string, t tensor) {
		if _, exists := values[name]; exists {
			panic("two values are named " + name)
		}
		values[name] = t
	}
	if len(graph[11]) != len(inputs) {
		panic(fmt.Sprintf("the graph has %d inputs", len(graph[11])))
	}
	for _, f := range graph[11] {
		define(port(parse(f.bytes), inputs))
	}
	for _, f := range graph[5] {
		constant := parse(f.bytes)
		define(constant.text(8), parseTensor(constant))
	}
	for _, f := range graph[1] {
		node := parse(f.bytes)
		var operands []tensor
		for _, name := range node[1] {
			operands = append(operands, values[string(name.bytes)])
		}
		attributes := map[string]message{}
		for _, a := range node[5] {
			attribute := parse(a.bytes)
			attributes[attribute.text(1)] = attribute
		}
		define(node.text(2), apply(node.text(4), attributes, operands))
	}
	outputs := map[string]tensor{}
	for _, f := range graph[12] {
		name, value := port(parse(f.bytes), values)
		outputs[name] = value
	}
	return outputs
}

// port returns the name and value of an input or output, which must have its declared shape.
func port(info message, values map[string]tensor) (string, tensor) {
	name := info.text(1)
	value := values[name]
	dims := info.child(2).child(1).child(2)[1]
	if len(dims) != len(value.shape) || len(dims) == 2 && parse(dims[1].bytes)[1][0].number != value.shape[1] {
		panic(fmt.Sprintf("%s is not declared with the shape %v", name, value.shape))
	}
	return name, value
}

func truth(b bool) element {
	if b {
		return element{number: 1}
	}
	return element{}
}

var elementwise = map[string]func(x []element) element{
	"Identity":   func(x []element) element { return x[0] },
	"Add":        func(x []element) element { return element{number: x[0].number + x[1].number} },
	"Mul":        func(x []element) element { return element{number: x[0].number * x[1].number} },
	"Exp":        func(x []element) element { return element{number: math.Exp(x[0].number)} },
	"Reciprocal": func(x []element) element { return element{number: 1 / x[0].number} },
	"IsNaN":      func(x []element) element { return truth(math.IsNaN(x[0].number)) },
	"Greater":    func(x []element) element { return truth(x[0].number > x[1].number) },
	"Where":      func(x []element) element { return x[2-int(x[0].number)] },
}

// broadcast applies f to operands of up to two dimensions, by NumPy's rule.
func broadcast(f func([]element) element, operands []tensor) tensor {
	rank, rows, cols := 0, 1, 1
	padded := make([][]int, len(operands))
	for n, t := range operands {
		rank = max(rank, len(t.shape))
		padded[n] = append([]int{1, 1}, t.shape...)[len(t.shape):]
		rows = max(rows, padded[n][0])
		cols = max(cols, padded[n][1])
	}
	result := tensor{shape: []int{rows, cols}[2-rank:]}
	for i := range rows {
		for j := range cols {
			var x []element
			for n, t := range operands {
				x = append(x, t.elements[i%padded[n][0]*padded[n][1]+j%padded[n][1]])
			}
			result.elements = append(result.elements, f(x))
		}
	}
	return result
}

func apply(operator string, attributes map[string]message, in []tensor) tensor {
	if f := elementwise[operator]; f != nil {
		return broadcast(f, in)
	}
	// The name includes the attributes that this runtime has only one case of.
	for _, name := range []string{"axis", "keepdims", "maxsplit"} {
		if a := attributes[name]; a != nil {
			operator += fmt.Sprintf(" %s=%d", name, a[3][0].number)
		}
	}
	switch operator {
	case "Shape":
		return numbers(float64(in[0].shape[0]))
	case "Expand":
		return texts(slices.Repeat(in[0].texts(), int(in[1].elements[0].number))...)
	case "Flatten axis=1":
		return in[0].reshaped(in[0].shape[0], len(in[0].row(0)))
	case "Gather axis=0":
		result := tensor{shape: slices.Concat(in[1].shape, in[0].shape[1:])}
		for _, index := range in[1].elements {
			result.elements = append(result.elements, in[0].row(int(index.number))...)
		}
		return result
	}
	result := tensor{shape: []int{in[0].shape[0]}}
	for i := range in[0].shape[0] {
		row := applyToRow(operator, attributes, in, i)
		result.shape = append(result.shape[:1], row.shape...)
		result.elements = append(result.elements, row.elements...)
	}
	return result
}

// applyToRow returns row i of an operator's result.
func applyToRow(operator string, attributes map[string]message, in []tensor, i int) (result tensor) {
	row := tensor{elements: in[0].row(i)}
	switch operator {
	case "Gather axis=1":
		for _, index := range in[1].elements {
			result.elements = append(result.elements, row.elements[int(index.number)])
		}
		return result.reshaped(in[1].shape...)
	case "Concat axis=1":
		for _, t := range in {
			result.elements = append(result.elements, t.row(i)...)
		}
		return result.reshaped(len(result.elements))
	case "MatMul":
		sums := make([]float64, in[1].shape[1])
		for j, x := range row.numbers() {
			for k, w := range in[1].row(j) {
				sums[k] += x * w.number
			}
		}
		return numbers(sums...)
	case "Softmax axis=1":
		var shares []float64
		for _, own := range row.numbers() {
			sum := 0.0
			for _, other := range row.numbers() {
				sum += math.Exp(other - own)
			}
			shares = append(shares, 1/sum)
		}
		return numbers(shares...)
	case "ArgMax axis=1 keepdims=0":
		return numbers(float64(max(0, slices.Index(row.numbers(), slices.Max(row.numbers()))))).reshaped()
	case "StringSplit maxsplit=0":
		return texts(strings.Trim(row.elements[0].text, " "))
	case "LabelEncoder":
		value := attributes["default_int64"][3][0]
		for n, key := range attributes["keys_strings"][9] {
			if string(key.bytes) == row.elements[0].text {
				value = attributes["values_int64s"][8][n]
			}
		}
		return numbers(float64(value.number)).reshaped()
	}
	panic("unknown operator " + operator)
}
