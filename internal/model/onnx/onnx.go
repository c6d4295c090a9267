// Package onnx builds an ONNX graph and writes it as a model file. It knows the file format, and
// nothing of what the graph computes.
package onnx

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
)

const (
	// Operator set 20 is the first with StringSplit. It came with version 9 of the file format.
	opset     = 20
	irVersion = 9
	// mlDomain holds LabelEncoder. Its version 2 takes keys and values as plain lists.
	mlDomain = "ai.onnx.ml"
	mlOpset  = 2

	// mostBytes is the size of the largest message that protobuf's readers accept.
	mostBytes = math.MaxInt32
)

// A Type is that of a tensor's elements.
type Type int64

// The types, by ONNX's numbers.
const (
	Int64  Type = 7
	String Type = 8
	Double Type = 11
)

// A Value is the name of a tensor in a graph.
type Value string

// A Port describes an input or an output, whose first dimension is any number of rows.
type Port struct {
	Name string
	Type Type
	// Width is the second dimension, or 0 if there is none.
	Width int
	Doc   string
}

func (p Port) encode() message {
	shape := message{}.bytes(shapeDim, message{}.text(dimParam, "rows"))
	if p.Width > 0 {
		shape = shape.bytes(shapeDim, message{}.integer(dimValue, int64(p.Width)))
	}
	tensor := message{}.integer(tensorTypeElemType, int64(p.Type)).bytes(tensorTypeShape, shape)
	return message{}.
		text(valueInfoName, p.Name).
		bytes(valueInfoType, message{}.bytes(typeTensorType, tensor)).
		text(valueInfoDocString, p.Doc)
}

// A Graph is a computation under construction. All its inputs must be added before anything
// else, since they alone are sure to keep their names.
type Graph struct {
	body     message // the fields of the graph so far
	metadata message // those of the model
	taken    map[string]bool
}

// NewGraph returns an empty graph.
func NewGraph(name string) *Graph {
	return &Graph{body: message{}.text(graphName, name), taken: map[string]bool{}}
}

// Input adds an input.
func (g *Graph) Input(p Port) (Value, error) {
	if p.Name == "" || g.taken[p.Name] {
		return "", fmt.Errorf("each input of ONNX needs a name of its own, and %q is empty or repeated", p.Name)
	}
	g.taken[p.Name] = true
	g.body = g.body.bytes(graphInput, p.encode())
	return Value(p.Name), nil
}

// Output makes a value an output. If an input has its name, it gets a final underscore.
func (g *Graph) Output(p Port, v Value) {
	p.Name = g.uniqueName(p.Name)
	node := message{}.text(nodeInput, string(v)).text(nodeOutput, p.Name).text(nodeOpType, "Identity")
	g.body = g.body.bytes(graphNode, node).bytes(graphOutput, p.encode())
}

// uniqueName takes a name, with as many underscores after it as make it unique.
func (g *Graph) uniqueName(name string) string {
	for g.taken[name] {
		name += "_"
	}
	g.taken[name] = true
	return name
}

// newValue names a value that is neither an input nor an output.
func (g *Graph) newValue(stem string) Value {
	return Value(g.uniqueName(stem + "_" + strconv.Itoa(len(g.taken))))
}

// Doubles adds a constant of that shape. Its last index runs fastest.
func (g *Graph) Doubles(values []float64, shape ...int) Value {
	raw := make([]byte, 0, 8*len(values))
	for _, v := range values {
		raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(v))
	}
	return g.constant(Double, shape, message{}.bytes(tensorRawData, raw))
}

// Ints is [Graph.Doubles] for integers.
func (g *Graph) Ints(values []int, shape ...int) Value {
	var raw []byte
	for _, v := range values {
		raw = binary.LittleEndian.AppendUint64(raw, uint64(v))
	}
	return g.constant(Int64, shape, message{}.bytes(tensorRawData, raw))
}

// Strings is [Graph.Doubles] for text.
func (g *Graph) Strings(values []string, shape ...int) Value {
	var data message
	for _, v := range values {
		data = data.text(tensorStringData, v)
	}
	return g.constant(String, shape, data)
}

// constant completes a tensor that has only its data, and adds it.
func (g *Graph) constant(of Type, shape []int, tensor message) Value {
	name := g.newValue("constant")
	for _, size := range shape {
		tensor = tensor.integer(tensorDims, int64(size))
	}
	tensor = tensor.integer(tensorDataType, int64(of)).text(tensorName, string(name))
	g.body = g.body.bytes(graphInitializer, tensor)
	return name
}

// AddMetadata adds an entry to the model's metadata.
func (g *Graph) AddMetadata(key, value string) {
	g.metadata = g.metadata.bytes(modelMetadata, message{}.text(entryKey, key).text(entryValue, value))
}

// Write writes the model file.
func (g *Graph) Write(w io.Writer, producer string) error {
	model := message{}.
		integer(modelIRVersion, irVersion).
		text(modelProducerName, producer).
		bytes(modelGraph, g.body).
		bytes(modelOpsetImport, message{}.text(opsetDomain, "").integer(opsetVersion, opset)).
		bytes(modelOpsetImport, message{}.text(opsetDomain, mlDomain).integer(opsetVersion, mlOpset))
	model = append(model, g.metadata...)
	if len(model) > mostBytes {
		return fmt.Errorf("the model takes %d MiB, and an ONNX file must be under 2 GiB", len(model)>>20)
	}
	_, err := w.Write(model)
	return err
}
