package kernels

import (
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// This file multiplies a block of rows by the coefficients of many classes.
//
// Dense rows are widened once: copied to float64, with a 1 for the intercept. The tile kernels
// then take block.Tile classes at a time, and the ordinary kernels the classes left over. Sparse
// and mixed rows are multiplied by one class after another, while they are in cache.
//
// In single precision the head of a row, its leading columns, is not widened. It is multiplied
// as it is stored, by all the classes, in float32.

// A tiling is how an objective with a score for each class lays out its coefficients and sums.
// Other objectives have the zero value.
type tiling struct {
	stride       int // between the classes' vectors, and between widened rows
	paddedWidth  int // the length of those: the columns, the intercept, and zeros up to a whole tile
	tiledClasses int // how many classes the tile kernels take; 0 if rows are not widened
}

const (
	// tilePanel is the most columns in a call of a tile kernel. So many of a group of rows
	// stay in the first cache for all classes.
	tilePanel = 512
	// singlePanel is as many bytes in float32.
	singlePanel = 2 * tilePanel
)

// planTiles sets the tiling, and the block's size to suit it.
func (d *definition) planTiles() {
	const (
		mostWideRows  = 64        // more would not stay in the first cache while a strip of columns is summed
		mostWideBytes = 400 << 10 // so that a widened block stays in a second cache of 512 kB
		mostScores    = 1 << 18   // in a block of rows that are not widened
	)
	unit := d.tier.Tiles.Columns
	d.paddedWidth = (d.matrix.Cols() + unit) / unit * unit
	d.stride = vec.Stride(d.paddedWidth)
	rows := min(d.blockRows, mostScores/d.outputs)
	d.tiledClasses = 0
	if _, dense := d.kernels.(matrix.Widener); dense && d.outputs >= block.Tile {
		d.tiledClasses = d.outputs / block.Tile * block.Tile
		rows = min(mostWideRows, mostWideBytes/8/d.stride)
	}
	d.blockRows = wholeVectors(rows)
}

// paddedClasses returns the number of classes, rounded up to whole tiles.
func (d *definition) paddedClasses() int {
	return vec.RoundUp(d.outputs, block.Tile)
}

// interleaved returns the index of a row's score, factor or probability for a class. These are
// stored as a vector of block.Lanes rows for each class in turn, and then the next such rows.
func (d *definition) interleaved(row, class int) int {
	return (row&^(block.Lanes-1))*d.outputs + class*block.Lanes + row&(block.Lanes-1)
}

// deinterleave copies a row's elements for all classes to the start of dst.
func (d *definition) deinterleave(dst, interleaved []float64, row int) {
	interleaved = interleaved[d.interleaved(row, 0):]
	for k := range dst[:d.outputs] {
		dst[k] = interleaved[k*block.Lanes]
	}
}

// headColumns returns the number of leading columns that the pass takes in float32.
func (p *pass) headColumns() int {
	if !p.does(useSingle) {
		return 0
	}
	return p.matrix.Cols() &^ (2*p.tier.Tiles.Columns - 1)
}

// tileScratch is a chunk's scratch for many classes.
type tileScratch struct {
	wide                []float64 // the block's widened rows
	wideStarts          []int     // where each starts in wide
	wideCols            int       // the columns that wide is laid out for
	scores              []float64 // interleaved
	unusedProbabilities []float64 // where the link writes those that are not recorded
	singleFactors       []float32 // as block.Single's TileAxpy takes them
}

func (c *chunk) reserveTiles() {
	p, t := c.pass, &c.tiles
	// The float32 kernels take whole tiles, and add zeros past the last class's scores.
	vec.Resize(&t.scores, p.blockRows*p.outputs+block.Tile*block.Lanes)
	vec.Resize(&t.unusedProbabilities, p.blockRows*p.outputs)
	if n := p.blockRows * p.paddedClasses(); p.does(useSingle) && len(t.singleFactors) < n {
		t.singleFactors = make([]float32, n)
	}
	if p.tiledClasses == 0 || len(t.wideStarts) >= p.blockRows && t.wideStarts[1] == p.stride && t.wideCols == p.matrix.Cols() {
		return
	}
	t.wideCols = p.matrix.Cols()
	t.wide = vec.Aligned(p.blockRows * p.stride)
	t.wideStarts = make([]int, p.blockRows)
	for r := range t.wideStarts {
		t.wideStarts[r] = r * p.stride
		t.wide[t.wideStarts[r]+p.matrix.Cols()] = 1
	}
}

// A group is the elements of block.Group rows for one class, which lie side by side.
type group = [block.Group]float64

// scoreClasses sets z to the block's scores for every class, interleaved.
func (c *chunk) scoreClasses(z []float64, x *coefficients, compensated bool) {
	p, rows := c.pass, len(c.rows.Positions)
	tiled := p.tiledClasses
	if compensated {
		tiled = 0
	}
	clear(z)
	head := p.headColumns()
	for j := 0; j < head; j += singlePanel {
		for r := 0; r < rows; r += block.Group {
			p.single.product.TileDot(z[p.interleaved(r, 0):], &c.rows, r, j, min(singlePanel, head-j), p.stride)
		}
	}
	if tiled > 0 {
		for j := head; j < p.paddedWidth; j += tilePanel {
			for r := 0; r < rows; r += block.Group {
				c.tileDot(z[p.interleaved(r, 0):], c.tiles.wide[r*p.stride+j:], x.w[j:], min(tilePanel, p.paddedWidth-j))
			}
		}
	}
	for k := tiled; k < p.outputs; k++ {
		class := x.class(&p.definition, k)
		bias := class.bias
		switch {
		case compensated:
			for r, position := range c.rows.Positions {
				c.scores[r] = c.compensated.score(p.matrix, c.rows.Base+position, &class)
			}
			bias = 0 // it is in the scores already
		case tiled > 0:
			c.onWideRows(p.tier.F64.Dot, c.scores, class.w)
		default:
			p.kernels.Dot(c.scores, &c.rows, class.w)
			c.rows.WhileScoring = nil // one class's prefetches are enough
		}
		for r := 0; r < rows; r += block.Group {
			dst, scores := (*group)(z[p.interleaved(r, k):]), (*group)(c.scores[r:])
			*dst = group{
				dst[0] + scores[0] + bias,
				dst[1] + scores[1] + bias,
				dst[2] + scores[2] + bias,
				dst[3] + scores[3] + bias,
			}
		}
	}
}

// sumClasses adds the block's rows, times their interleaved factors for each class, to the
// classes' sums. With squared it adds the squares of the elements, and leaves widened rows squared.
func (c *chunk) sumClasses(sums, factors []float64, squared bool) {
	p := c.pass
	rows, cols := len(c.rows.Positions), p.matrix.Cols()
	head := p.headColumns()
	if head > 0 {
		c.sumHeads(factors, head)
	}
	if p.tiledClasses > 0 {
		if squared {
			for r := range rows {
				row := c.tiles.wide[r*p.stride:][:cols]
				p.tier.Vectors.Multiply(row, row, row)
			}
		}
		for j := head; j < p.paddedWidth; j += tilePanel {
			c.tileAxpy(sums[j:], c.tiles.wide[j:], factors, min(tilePanel, p.paddedWidth-j))
		}
	}
	for k := p.tiledClasses; k < p.outputs; k++ {
		// Gather the class's factors in c.scores. Their total is the intercept's sum.
		total := 0.0
		for r := 0; r < rows; r += block.Group {
			src := (*group)(factors[p.interleaved(r, k):])
			*(*group)(c.scores[r:]) = *src
			total += (src[0] + src[1]) + (src[2] + src[3])
		}
		sum := sums[k*p.stride:][:cols+1]
		sum[cols] += total
		switch {
		case p.tiledClasses > 0:
			c.onWideRows(p.tier.F64.Axpy, c.scores, sum[:cols])
		case squared:
			p.kernels.Squares(c.scores, &c.rows, sum[:cols])
		default:
			p.kernels.Axpy(c.scores, &c.rows, sum[:cols])
			c.rows.WhileSumming = nil // one class's prefetches are enough
		}
	}
}

// sumHeads is sumClasses for the first head columns, in float32.
func (c *chunk) sumHeads(factors []float64, head int) {
	p, rows := c.pass, len(c.rows.Positions)
	for k := range p.outputs {
		dst := c.tiles.singleFactors[k/block.Tile*block.Tile*rows+k%block.Tile:]
		for r := range rows {
			dst[r*block.Tile] = float32(factors[p.interleaved(r, k)])
		}
	}
	for j := 0; j < head; j += singlePanel {
		p.single.product.TileAxpy(c.tiles.singleFactors, &c.rows, j, min(singlePanel, head-j), p.stride)
	}
}

// The rest are not inlined, so that the goroutine can be preempted between kernel calls.

//go:noinline
func (c *chunk) tileDot(z, a, w []float64, cols int) {
	p := c.pass
	p.tier.Tiles.Dot(z, a, w, p.stride, cols, p.tiledClasses)
}

//go:noinline
func (c *chunk) tileAxpy(sums, a, factors []float64, cols int) {
	p := c.pass
	p.tier.Tiles.Axpy(sums, a, factors, p.stride, cols, p.tiledClasses, vec.Pad(len(c.rows.Positions)), block.Lanes*p.outputs)
}

// onWideRows runs an ordinary kernel on the widened rows, past their heads.
//
//go:noinline
func (c *chunk) onWideRows(kernel block.Dense[float64], perRow, vector []float64) {
	head := c.pass.headColumns()
	kernel(perRow, c.tiles.wide[head:], c.tiles.wideStarts[:len(c.rows.Positions)], nil, vector[head:])
}
