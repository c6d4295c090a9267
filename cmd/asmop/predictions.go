package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

// A predictor gives the CSV's columns that come from the model. each visits a matrix's rows in turn.
type predictor struct {
	header []string
	each   func(x *kernels.Matrix, visit func(row int, cells []string)) error
}

func formatNumber(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// scorePredictor gives a model of several pairs a label column for each.
func scorePredictor(m *model.Model) predictor {
	header, pairs := []string{"score"}, m.Pairs()
	probability := len(m.Objectives) == 0 || slices.ContainsFunc(m.Objectives, func(o model.Objective) bool { return o.Loss != kernels.LeastSquares })
	if probability {
		header = append(header, "probability")
	}
	if pairs == nil && m.Classes != (data.Pair{}) {
		pairs = []data.Pair{m.Classes}
	}
	for _, pair := range pairs {
		if header = append(header, "label"); len(pairs) > 1 {
			header[len(header)-1] += " " + pair.Positive + ":" + pair.Negative
		}
	}
	return predictor{header, func(x *kernels.Matrix, visit func(int, []string)) error {
		scores, err := m.Scores(x)
		var cells []string
		for row, score := range scores {
			if cells = append(cells[:0], formatNumber(score)); probability {
				cells = append(cells, formatNumber(model.Probability(score)))
			}
			for _, pair := range pairs {
				if cells = append(cells, asText(pair.Negative)); score > 0 {
					cells[len(cells)-1] = asText(pair.Positive)
				}
			}
			visit(row, cells)
		}
		return err
	}}
}

func softmaxPredictor(m *model.Model) predictor {
	header := []string{"label"}
	for _, class := range m.PerClass {
		header = append(header, "probability "+class.Name)
	}
	return predictor{header, func(x *kernels.Matrix, visit func(int, []string)) error {
		var cells []string
		return m.Probabilities(x, func(row int, probabilities []float64) {
			cells = append(cells[:0], asText(m.PerClass[floats.MaxIdx(probabilities)].Name))
			for _, p := range probabilities {
				cells = append(cells, formatNumber(p))
			}
			visit(row, cells)
		})
	}}
}

// writePredictions writes one line for each row.
func writePredictions(w io.Writer, m *model.Model, sets []*data.Set) error {
	p := scorePredictor(m)
	if len(m.PerClass) > 0 {
		p = softmaxPredictor(m)
	}
	var record []string
	for _, c := range sets[0].Carried {
		record = append(record, asText(c.Name))
	}
	dropped := slices.ContainsFunc(sets, func(s *data.Set) bool { return s.Kept != nil })
	if record = append(record, p.header...); dropped {
		record = append(record, "row")
	}
	if len(sets) > 1 {
		record = append(record, "file")
	}
	out := csv.NewWriter(w)
	_ = out.Write(record) // Error reports every failure, below
	for _, set := range sets {
		err := p.each(set.X, func(row int, cells []string) {
			record = record[:0]
			for _, c := range set.Carried {
				if record = append(record, ""); !math.IsNaN(c.Values[row]) {
					record[len(record)-1] = asText(c.Text(row))
				}
			}
			if record = append(record, cells...); set.Kept != nil {
				row = set.Kept[row]
			}
			if dropped {
				record = append(record, strconv.Itoa(row+1))
			}
			if len(sets) > 1 {
				record = append(record, asText(set.Name))
			}
			_ = out.Write(record)
		})
		if err != nil {
			return fmt.Errorf("%s: %w", set.Name, err)
		}
	}
	out.Flush()
	return out.Error()
}

// asText puts an apostrophe before text that a spreadsheet would run as a formula.
func asText(cell string) string {
	if cell == "" || !strings.ContainsAny(cell[:1], "=+-@\t\r\n") {
		return cell
	}
	if _, err := strconv.ParseFloat(cell, 64); err == nil && strings.Trim(cell, "+-.e0123456789") == "" {
		return cell
	}
	return "'" + cell
}
