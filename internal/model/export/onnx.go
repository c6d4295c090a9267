package export

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/head"
	"github.com/asmop-go/asmop/internal/model/onnx"
)

// A builder makes a model's graph. It uses general operators on doubles, since ONNX's own
// LinearClassifier and LinearRegressor hold their coefficients as float32.
type builder struct {
	*Model
	graph *onnx.Graph
}

func (m *Model) writeONNX(w io.Writer) error {
	b := builder{Model: m, graph: onnx.NewGraph("linear_model")}
	inputs := m.inputs()
	for _, in := range inputs {
		value, err := b.graph.Input(in.Port)
		if err != nil {
			return err
		}
		in.value = value
	}
	if err := b.addOutputs(b.scores(inputs)); err != nil {
		return err
	}
	if classes := m.Head.Classes; classes != nil {
		list, err := json.Marshal(classes)
		if err != nil {
			return err
		}
		b.graph.AddMetadata("classes", string(list))
	}
	return b.graph.Write(w, "asmop")
}

// scores returns a matrix with a column for each score.
func (b builder) scores(inputs []*input) onnx.Value {
	g := b.graph
	scores := g.Doubles(b.Intercepts, len(b.Intercepts))
	var numbers []onnx.Value
	var features []int // of the columns of numbers
	for _, in := range inputs {
		if in.levels != nil {
			scores = g.Apply("Add", scores, b.levelTerm(in))
			continue
		}
		numbers = append(numbers, b.matrixOf(in))
		features = append(features, in.features...)
	}
	if numbers == nil {
		return scores
	}
	filled := b.fillGaps(g.ApplyOnAxis(1, "Concat", numbers...), features)
	weights := g.Doubles(b.coefficientsOf(features), len(features), len(b.Intercepts))
	return g.Apply("Add", scores, g.Apply("MatMul", filled, weights))
}

// coefficientsOf returns a matrix with a row for each of the features, and a column for each score.
func (b builder) coefficientsOf(features []int) []float64 {
	rows := make([]float64, 0, len(features)*len(b.Coefficients))
	for _, j := range features {
		for _, coefficients := range b.Coefficients {
			rows = append(rows, coefficients[j])
		}
	}
	return rows
}

// levelTerm returns what a text input adds to the scores.
func (b builder) levelTerm(in *input) onnx.Value {
	g := b.graph
	unseen := len(in.levels) // the table's last row, which is zero
	table := append(b.coefficientsOf(in.features), make([]float64, len(b.Intercepts))...)
	texts := in.value
	if !slices.ContainsFunc(in.levels, hasPadding) { // a trimmed text could never equal such a level
		texts = g.Trim(texts)
	}
	keys, levels := spellings(in.levels)
	return g.ApplyOnAxis(0, "Gather", g.Doubles(table, unseen+1, len(b.Intercepts)), g.Lookup(texts, keys, levels, unseen))
}

// matrixOf returns a numeric input as a matrix with a column for each of its features.
func (b builder) matrixOf(in *input) onnx.Value {
	switch {
	case in.Width == 0:
		return b.graph.Column(in.value)
	case in.places != nil:
		return b.graph.ApplyOnAxis(1, "Gather", in.value, b.graph.Ints(in.places, len(in.places)))
	}
	return in.value
}

// fillGaps replaces each NaN in a matrix of those features by its feature's mean.
func (b builder) fillGaps(numbers onnx.Value, features []int) onnx.Value {
	if b.Means == nil {
		return numbers
	}
	means := make([]float64, len(features))
	for n, j := range features {
		means[n] = b.Means[j]
	}
	g := b.graph
	return g.Apply("Where", g.Apply("IsNaN", numbers), g.Doubles(means, len(means)), numbers)
}

// addOutputs adds the scores, what the response makes of them, and the labels.
func (b builder) addOutputs(scores onnx.Value) error {
	g, h := b.graph, b.Head
	first := g.FirstColumn(scores)
	if h.Loss.PerClass() {
		g.Output(onnx.Port{Name: head.ScoreName, Type: onnx.Double, Width: len(h.Classes), Doc: "the score of each class"}, scores)
	} else {
		g.Output(onnx.Port{Name: head.ScoreName, Type: onnx.Double, Doc: "the linear score"}, first)
	}

	probabilities := onnx.Port{Name: "probabilities", Type: onnx.Double, Width: len(h.Classes), Doc: "in the order of the metadata's classes"}
	switch h.Loss.Response {
	case loss.IdentityResponse: // the score is the prediction
	case loss.ExpResponse:
		g.Output(onnx.Port{Name: head.MeanName, Type: onnx.Double, Doc: "the expected label"}, g.Apply("Exp", first))
	case loss.SigmoidResponse:
		// 1/(1 + exp(±score)) keeps the digits of a tiny probability, which a runtime's Sigmoid may lose.
		odds := g.Apply("Exp", g.Apply("Mul", scores, g.Doubles([]float64{1, -1}, 2)))
		g.Output(probabilities, g.Apply("Reciprocal", g.Apply("Add", odds, g.Doubles([]float64{1}))))
	case loss.SoftmaxResponse:
		g.Output(probabilities, g.ApplyOnAxis(1, "Softmax", scores))
	default:
		return fmt.Errorf("ONNX has no output for the response %q", h.Loss.Response)
	}

	if h.Loss.PerClass() {
		b.addLabel(head.LabelName, g.ApplyOnAxis(0, "Gather", g.Strings(h.Classes, len(h.Classes)), g.ArgMax(scores)), first)
	}
	for _, pair := range h.Pairs {
		isPositive := g.Apply("Greater", first, g.Doubles([]float64{0}))
		classes := g.Apply("Where", isPositive, g.Strings([]string{pair.Positive}), g.Strings([]string{pair.Negative}))
		b.addLabel(h.LabelNameOf(pair), classes, first)
	}
	return nil
}

// addLabel adds an output of classes. A graph cannot refuse a row, so one whose score is NaN gets no class.
func (b builder) addLabel(name string, classes, score onnx.Value) {
	g := b.graph
	labels := g.Apply("Where", g.Apply("IsNaN", score), g.Strings([]string{""}), classes)
	g.Output(onnx.Port{Name: name, Type: onnx.String, Doc: "the predicted class; empty if the score is NaN"}, labels)
}
