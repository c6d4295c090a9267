// Package figure holds the colours, axes and page layout that the command's charts share with
// those of the paper's experiments.
package figure

import (
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/asmop-go/asmop/internal/sys/safefile"
)

// Palette is Okabe and Ito's colours, which readers with colour blindness can tell apart.
var Palette = []color.RGBA{
	{0, 114, 178, 255},   // blue
	{213, 94, 0, 255},    // vermilion
	{0, 158, 115, 255},   // green
	{204, 121, 167, 255}, // purple
	{230, 159, 0, 255},   // orange
	{86, 180, 233, 255},  // sky blue
	{0, 0, 0, 255},       // black
}

// LineStyle returns the style of the k-th curve of a panel. When the colours run out, they repeat with dashes.
func LineStyle(k int) draw.LineStyle {
	dashes := [][]vg.Length{nil, {5, 2}, {1, 2}, {5, 2, 1, 2}, {9, 3}}
	return draw.LineStyle{Color: Palette[k%len(Palette)], Width: 1.2, Dashes: dashes[k/len(Palette)%len(dashes)]}
}

// NewLegend returns an empty legend for [Save].
func NewLegend() *plot.Legend {
	legend := plot.NewLegend()
	legend.Top = true
	legend.Left = true
	legend.TextStyle.Font.Size = 10
	legend.Padding = 4
	legend.YPosition = draw.PosCenter
	return &legend
}

// NewPanel returns an empty plot with a grid.
func NewPanel(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Padding = 0
		axis.Label.TextStyle.Font.Size = 11
		axis.Label.Padding = 3
		axis.Tick.Label.Font.Size = 9.5
		axis.Tick.Marker = roundTicks{}
		axis.Tick.Length = 4
	}
	p.Legend.Top = true
	p.Legend.TextStyle.Font.Size = 10
	p.Legend.Padding = 4
	p.Legend.XOffs = -4
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{230}, color.Gray{230}
	p.Add(grid)
	return p
}

// roundTicks marks about five multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct{}

func (roundTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	const (
		fewestSteps  = 3.5 // a larger step is taken only if the range holds this many of it
		mostTicks    = 20  // ends the loop where k is too large for k++ to change it
		longestLabel = 8   // characters; a longer label may take an exponent
	)
	power := math.Floor(math.Log10((high - low) / 4))
	step := math.Pow(10, power)
	for _, factor := range []float64{5, 2} {
		if (high-low)/(factor*step) >= fewestSteps {
			step *= factor
			break
		}
	}
	for k := math.Ceil(low / step); k*step <= high && len(ticks) < mostTicks; k++ {
		label := strconv.FormatFloat(k*step+0, 'f', max(0, -int(power)), 64) // adding 0 turns −0 into 0
		if len(label) > longestLabel {
			label = strconv.FormatFloat(k*step, 'g', 8, 64)
		}
		ticks = append(ticks, plot.Tick{Value: k * step, Label: label})
	}
	return ticks
}

// DecadeTicks marks about five powers of ten on an axis whose values are base-10 logarithms.
type DecadeTicks struct{}

// Ticks implements plot.Ticker.
func (DecadeTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	for power := math.Ceil(low); power <= high; power += math.Ceil((high - low) / 6) {
		label := strconv.FormatFloat(math.Pow(10, power), 'g', 6, 64)
		ticks = append(ticks, plot.Tick{Value: power, Label: label})
	}
	return ticks
}

// Widen adds a margin of 5% at each end of an axis. An axis whose ends are equal gets a margin
// too, so that it can be drawn.
func Widen(axis *plot.Axis) {
	margin := max(0.05*(axis.Max-axis.Min), 1e-7*math.Abs(axis.Max))
	if margin == 0 {
		margin = 1
	}
	axis.Min, axis.Max = axis.Min-margin, axis.Max+margin
}

// Save draws a grid of panels, of which some may be nil. It writes a PNG if path ends in .png,
// and else an SVG. The legend, if not nil, goes to the right of the panels, and adds to the width.
func Save(path string, panels [][]*plot.Plot, legend *plot.Legend, width, height vg.Length) error {
	const margin = 8 // points, above the legend and to its right
	panelsWidth := width
	if legend != nil {
		width += legend.Rectangle(draw.Canvas{}).Size().X + margin
	}
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if strings.EqualFold(filepath.Ext(path), ".png") {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(200))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	if legend != nil {
		legend.Draw(draw.Crop(page, panelsWidth, 0, 0, -margin))
		page = draw.Crop(page, 0, panelsWidth-width, 0, 0)
	}
	tiles := draw.Tiles{
		Rows: len(panels), Cols: len(panels[0]),
		PadX: 12, PadY: 10,
		PadTop: 8, PadRight: 10, PadBottom: 6, PadLeft: 6,
	}
	for i, row := range plot.Align(panels, tiles, page) {
		for j, area := range row {
			if panels[i][j] != nil {
				panels[i][j].Draw(area)
			}
		}
	}
	return safefile.Write(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}
