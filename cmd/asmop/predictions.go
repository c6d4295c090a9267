package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/model/bulk"
	"github.com/asmop-go/asmop/internal/model/head"
	"github.com/asmop-go/asmop/model"
)

// modelColumns are the CSV's columns that come from the model.
type modelColumns struct {
	header []string
	// appendCells appends the cells of a row with these scores, which it may overwrite. A comma
	// follows each cell.
	appendCells func(line []byte, scores []float64) []byte
}

// oneScoreColumns returns the score, what it predicts unless that is the score itself, and a label
// for each pair of classes. A score above cutoff gives the positive label.
func oneScoreColumns(h *head.Head, cutoff float64, style csvStyle) modelColumns {
	header := []string{head.ScoreName}
	hasValue := h.ValueName() != ""
	if hasValue {
		header = append(header, h.ValueName())
	}
	var positives, negatives []byte // the cells of all the labels
	for _, pair := range h.Pairs {
		header = append(header, h.LabelNameOf(pair))
		positives = style.appendText(positives, pair.Positive)
		negatives = style.appendText(negatives, pair.Negative)
	}
	appendCells := func(line []byte, scores []float64) []byte {
		line = appendNumber(line, scores[0])
		if hasValue {
			line = appendNumber(line, h.Loss.Mean(scores[0]))
		}
		if scores[0] > cutoff {
			return append(line, positives...)
		}
		return append(line, negatives...)
	}
	return modelColumns{header: header, appendCells: appendCells}
}

// perClassColumns returns the likeliest class, and the probability of every class.
func perClassColumns(h *head.Head, style csvStyle) modelColumns {
	header := []string{head.LabelName}
	var labels [][]byte
	for _, class := range h.Classes {
		header = append(header, head.ProbabilityNameOf(class))
		labels = append(labels, style.appendText(nil, class))
	}
	appendCells := func(line []byte, scores []float64) []byte {
		line = append(line, labels[head.Classify(scores)]...)
		for _, p := range scores {
			line = appendNumber(line, p)
		}
		return line
	}
	return modelColumns{header: header, appendCells: appendCells}
}

// A predictionWriter writes a CSV line for each row: the carried columns, the model's columns,
// the row's number in its file if rows may be dropped, and the file's name if there are several.
type predictionWriter struct {
	modelColumns
	out                   io.Writer
	style                 csvStyle
	outputs               []bulk.Output
	hasRowNumber, hasFile bool
	threads               int

	started bool // whether the header is written
	// texts holds the lines of the spans of rows that threads work on at the same time.
	texts [spansAtOnce][]byte
}

const (
	// spanScores is the number of scores in a span of rows. Formatting them takes about 0.2 ms.
	spanScores = 2048
	// spansAtOnce bounds the text that waits to be written, however long a block is.
	spansAtOnce = 32
)

// newPredictionWriter returns the writer of the rows of so many files.
func (f *predictFlags) newPredictionWriter(out io.Writer, m *model.Model, opts data.Options, files int) *predictionWriter {
	missing := opts.Missing
	if m.Schema != nil {
		missing = cmp.Or(missing, m.Schema.Missing)
	}
	w := &predictionWriter{
		out:          out,
		style:        csvStyle{raw: f.raw},
		hasRowNumber: missing == data.MissingDrop || m.Schema == nil && missing == data.MissingMean,
		hasFile:      files > 1,
		threads:      f.Threads,
	}
	if h := headOf(m); h.Loss.PerClass() {
		w.modelColumns = perClassColumns(h, w.style)
	} else {
		w.modelColumns = oneScoreColumns(h, head.Cutoff(f.threshold), w.style)
	}
	for _, class := range m.Outputs() {
		w.outputs = append(w.outputs, bulk.NewOutput(class.Coefficients, class.Intercept, m.DivideBy))
	}
	return w
}

// headerLine returns the names of the columns. A carried column gives way if its name is taken, in
// any letter case, so that the model's columns always have the same names.
func (w *predictionWriter) headerLine(carried []data.NamedColumn) (line []byte) {
	own := slices.Clone(w.header)
	if w.hasRowNumber {
		own = append(own, "row")
	}
	if w.hasFile {
		own = append(own, "file")
	}
	taken := slices.Clone(own)
	for _, c := range carried {
		name := c.Name
		for slices.ContainsFunc(taken, func(other string) bool { return strings.EqualFold(other, name) }) {
			name = "carried " + name
		}
		taken = append(taken, name)
		line = w.style.appendText(line, name)
	}
	for _, name := range own {
		line = w.style.appendText(line, name)
	}
	return endLine(line)
}

// write writes the lines of a block, after the header if it is the first.
func (w *predictionWriter) write(b data.Block) error {
	rows, _ := b.X.Dims()
	spanRows := max(1, spanScores/len(w.outputs))
	for first := 0; first < rows; first += spansAtOnce * spanRows {
		spans := min(spansAtOnce, (rows-first+spanRows-1)/spanRows)
		errs := make([]error, spans)
		job := team.Job{Do: func(n int) {
			from := first + n*spanRows
			w.texts[n], errs[n] = w.appendLines(w.texts[n][:0], b, from, min(rows, from+spanRows))
		}}
		job.Run(spans, w.threads)
		if err := cmp.Or(errs...); err != nil {
			return scoringError(b, err)
		}
		texts := w.texts[:spans]
		if !w.started {
			texts = append([][]byte{w.headerLine(b.Carried)}, texts...)
			w.started = true
		}
		for _, text := range texts {
			if _, err := w.out.Write(text); err != nil {
				return err
			}
		}
	}
	return nil
}

// scoringError names the file, and makes the number of a row count from the file's start.
func scoringError(b data.Block, err error) error {
	if overflow, ok := errors.AsType[bulk.OverflowError](err); ok {
		err = bulk.OverflowError{Row: rowInFile(b, overflow.Row)}
	}
	return fmt.Errorf("%s: %w", b.Name, err)
}

// rowInFile returns the index among its file's rows of a row of the block's matrix.
func rowInFile(b data.Block, row int) int {
	if b.Kept != nil {
		row = b.Kept[row]
	}
	return b.First + row
}

// appendLines appends the lines of the block's rows in [from, to).
func (w *predictionWriter) appendLines(text []byte, b data.Block, from, to int) ([]byte, error) {
	file := w.style.appendText(nil, b.Name)
	err := bulk.Rows((*matrix.Matrix)(b.X), w.outputs, from, to, func(row int, scores []float64) {
		text = w.appendCarried(text, b.Carried, row)
		text = w.appendCells(text, scores)
		if w.hasRowNumber {
			text = strconv.AppendInt(text, int64(rowInFile(b, row)+1), 10)
			text = append(text, ',')
		}
		if w.hasFile {
			text = append(text, file...)
		}
		text = endLine(text)
	})
	return text, err
}

func (w *predictionWriter) appendCarried(line []byte, carried []data.NamedColumn, row int) []byte {
	for _, c := range carried {
		text := ""
		if !math.IsNaN(c.Values[row]) {
			text = c.Text(row)
		}
		line = w.style.appendText(line, text)
	}
	return line
}
