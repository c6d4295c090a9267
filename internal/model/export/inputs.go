package export

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/onnx"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// An input is one of an ONNX graph: a column of a table, or the whole matrix.
type input struct {
	onnx.Port
	value    onnx.Value
	features []int    // the features that it gives
	levels   []string // of text, one for each feature
	places   []int    // of a list, the element from 0 that each feature is
}

// inputs returns the graph's inputs, in the order of the columns.
func (m *Model) inputs() (inputs []*input) {
	features := vec.Range(m.width())
	if m.Columns == nil {
		port := onnx.Port{Name: "X", Type: onnx.Double, Width: m.width(), Doc: "the features, in the order of training"}
		return []*input{{Port: port, features: features}}
	}
	lists := map[string]*input{}
	for _, c := range m.Columns {
		count := c.Width()
		own := features[:count]
		features = features[count:]

		port := onnx.Port{Name: c.Name, Type: onnx.Double, Doc: inputDoc(c.Measure())}
		list, place, isElement := cell.SplitElement(c.Name)
		switch {
		case c.IsText():
			port.Type = onnx.String
			port.Doc = "text"
			inputs = append(inputs, &input{Port: port, features: own, levels: c.Levels})
		case isElement && 1 <= place && place <= m.Vectors[list]:
			if lists[list] == nil {
				port.Name = list
				port.Width = m.Vectors[list]
				lists[list] = &input{Port: port}
				inputs = append(inputs, lists[list])
			}
			lists[list].features = append(lists[list].features, own...)
			lists[list].places = append(lists[list].places, place-1)
		default:
			inputs = append(inputs, &input{Port: port, features: own})
		}
	}
	return inputs
}

// inputDoc says what the numbers of a column must be.
func inputDoc(m cell.Measure) string {
	switch {
	case m.Kind == cell.Boolean:
		return "1 for true, 0 for false"
	case m.Kind == cell.Time:
		return "days since 1970 began, in UTC"
	case m.Kind == cell.Duration:
		return "days"
	case m.Unit != "":
		return "numbers in " + m.Unit
	}
	return "numbers"
}

func hasPadding(level string) bool { return strings.TrimSpace(level) != level }

// spellings returns the texts that stand for a level, and the index of each one's level. A graph
// can only compare whole strings, so it needs a list of what [cell.Levels] finds by rule.
func spellings(levels []string) (texts []string, indices []int) {
	finder := cell.NewLevels(levels, 0)
	listed := map[string]bool{}
	for _, level := range levels {
		for _, text := range variants(level) {
			index, found := finder.Find(text)
			if found && !listed[text] {
				listed[text] = true
				texts = append(texts, text)
				indices = append(indices, int(index))
			}
		}
	}
	return texts, indices
}

// mostZeros is the most zeros that are listed after a whole number's point. C's %f writes six.
const mostZeros = 6

// variants returns a level, and the ways in which other programs may write it.
func variants(level string) []string {
	texts := []string{level, norm.NFD.String(level)}
	key := cell.LevelKey(level)
	switch {
	case cell.Truth(key) != "":
		texts = append(texts, letterCases(key)...)
	case cell.IsWhole(key):
		texts = append(texts, key)
		for zeros := range mostZeros + 1 {
			texts = append(texts, key+"."+strings.Repeat("0", zeros))
		}
	}
	return texts
}

// letterCases returns a word of small ASCII letters in every mixture of small and capital ones.
func letterCases(word string) []string {
	words := []string{word}
	for i := range len(word) {
		for _, w := range slices.Clone(words) {
			words = append(words, w[:i]+strings.ToUpper(w[i:i+1])+w[i+1:])
		}
	}
	return words
}
