package chart

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/asmop-go/asmop/internal/figure"
	"github.com/asmop-go/asmop/solver"
)

// A Run is the course of a fit.
type Run struct {
	Names   []string
	Rows    []int
	omega   plotter.XYs // as logarithms
	values  []plotter.XYs
	samples []plotter.XYs
}

// mostCurves is the most objectives that each get a curve.
const mostCurves = 30

// extremes returns the largest, the median and the smallest value.
func extremes[T int | float64](values []T) []T {
	sorted := slices.Sorted(slices.Values(values))
	return []T{sorted[len(sorted)-1], sorted[len(sorted)/2], sorted[0]}
}

// Observe records an iteration: of many objectives, only their extremes.
func (r *Run) Observe(it solver.Iteration) {
	if len(it.Values) > mostCurves {
		r.Names = []string{fmt.Sprint("largest of ", len(it.Values)), "median", "smallest"}
		it.Values, it.Samples = extremes(it.Values), extremes(it.Samples)
	}
	if r.values == nil {
		r.values, r.samples = make([]plotter.XYs, len(r.Names)), make([]plotter.XYs, len(r.Names))
	}
	r.omega = append(r.omega, plotter.XY{X: it.Passes, Y: math.Log10(max(it.Omega, 1e-17))})
	for i, v := range it.Values {
		r.values[i] = append(r.values[i], plotter.XY{X: it.Passes, Y: v})
		r.samples[i] = append(r.samples[i], plotter.XY{X: it.Passes, Y: float64(it.Samples[i])})
	}
}

// Save draws the losses, ω and the sample sizes against the passes. end, on the
// full data, is drawn only if no iteration was observed.
func (r *Run) Save(path string, end solver.Iteration) error {
	if r.values == nil { // the first point was the last
		end.Samples = r.Rows
		r.Observe(end)
	}
	losses, omega, samples := figure.NewPanel("", "loss on the sample"), figure.NewPanel("", "ω"), figure.NewPanel("passes over the data", "rows in the sample")
	var faults error
	series := func(p *plot.Plot, xy plotter.XYs, style int) *plotter.Line {
		line, marks, err := plotter.NewLinePoints(xy)
		if faults = errors.Join(faults, err); err != nil {
			return &plotter.Line{}
		}
		line.Color, line.Width = figure.Palette[style%len(figure.Palette)], 1.2
		marks.Color, marks.Radius, marks.Shape = line.Color, 1.8, circle
		if p.Add(line); len(xy) <= 50 {
			p.Add(marks)
		}
		return line
	}
	series(omega, r.omega, len(figure.Palette)-1)
	for i, name := range legible(path, r.Names) {
		series(losses, r.values[i], i)
		if line := series(samples, r.samples[i], i); len(r.Names) <= len(figure.Palette) {
			losses.Legend.Add(name, line)
		}
	}
	omega.Y.Tick.Marker, omega.Y.Min, omega.Y.Max = figure.DecadeTicks{}, math.Floor(omega.Y.Min), math.Floor(omega.Y.Max)+1
	samples.Y.Min = 0
	if len(r.Names) <= len(figure.Palette) { // room for the legend above the curves' ends
		top := slices.MaxFunc(r.values, func(a, b plotter.XYs) int { return int(math.Copysign(1, a[len(a)-1].Y-b[len(b)-1].Y)) })
		share := min(0.6, 0.12*float64(len(r.Names)))
		losses.Y.Max = max(losses.Y.Max, losses.Y.Min+(top[len(top)-1].Y-losses.Y.Min)/(1-share))
	}
	for _, p := range []*plot.Plot{losses, omega, samples} {
		p.X.Min = 0
		figure.Widen(&p.X)
		figure.Widen(&p.Y)
	}
	if faults != nil {
		return faults
	}
	return figure.Save(path, [][]*plot.Plot{{losses}, {omega}, {samples}}, 5*vg.Inch, 6.5*vg.Inch)
}
