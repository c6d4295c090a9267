package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A label is a few words beside a point.
type label struct {
	at     plotter.XY
	text   string
	colour color.Color
}

// labels are drawn in their order, each at a corner of its point where it covers no point, no curve
// and no earlier label. One that has no such corner is left out, as is one whose point touches another.
type labels struct {
	all    []label
	curves []plotter.XYs
}

// Plot implements plot.Plotter.
func (ls labels) Plot(c draw.Canvas, p *plot.Plot) {
	const fontSize, gap, dotRadius = 8, 4.5, 2 // points
	toX, toY := p.Transforms(&c)
	onPage := func(xy plotter.XY) vg.Point { return vg.Point{X: toX(xy.X), Y: toY(xy.Y)} }
	var dots []vg.Rectangle
	for _, l := range ls.all {
		dots = append(dots, square(onPage(l.at), dotRadius))
	}
	taken := slices.Clone(dots)
	for _, curve := range ls.curves {
		for k := 1; k < len(curve); k++ {
			taken = append(taken, pointsAlong(onPage(curve[k-1]), onPage(curve[k]))...)
		}
	}
	style := p.Legend.TextStyle
	style.Font.Size = fontSize
	for k, l := range ls.all {
		touches := func(other vg.Rectangle) bool { return overlap(dots[k], other) }
		if slices.ContainsFunc(dots[:k], touches) || slices.ContainsFunc(dots[k+1:], touches) {
			continue
		}
		at := onPage(l.at)
		size := vg.Point{X: style.Width(l.text), Y: style.Height(l.text)}
		// The corners that the label may lie in: below right, above left, above right and below left.
		corners := []vg.Point{{X: gap, Y: -size.Y}, {X: -gap - size.X, Y: 0}, {X: gap, Y: 0}, {X: -gap - size.X, Y: -size.Y}}
		for _, corner := range corners {
			box := vg.Rectangle{Min: at.Add(corner), Max: at.Add(corner).Add(size)}
			covers := func(other vg.Rectangle) bool { return overlap(box, other) }
			if c.Contains(at) && c.Contains(box.Min) && c.Contains(box.Max) && !slices.ContainsFunc(taken, covers) {
				style.Color = l.colour
				c.FillText(style, box.Min, l.text)
				taken = append(taken, box)
				break
			}
		}
	}
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

func square(centre vg.Point, radius vg.Length) vg.Rectangle {
	reach := vg.Point{X: radius, Y: radius}
	return vg.Rectangle{Min: centre.Sub(reach), Max: centre.Add(reach)}
}

// pointsAlong returns points along a segment, so close together that a label cannot lie between two.
func pointsAlong(from, to vg.Point) (points []vg.Rectangle) {
	const steps = 100
	for step := range steps {
		points = append(points, square(from.Add(to.Sub(from).Scale(vg.Length(step)/steps)), 0))
	}
	return points
}
