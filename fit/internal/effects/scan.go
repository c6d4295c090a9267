package effects

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/metrics"
)

// This file is the pass over the training rows from which effects.go computes the effects.

// A scan says what to gather in one pass.
type scan struct {
	sums, squares bool           // whether to sum every feature, and its square
	ranges        []matrix.Range // features whose contributions to a score are summed in each row
	outputs       [][]float64    // the coefficients of those scores
	// bareIndicators says that no schema tells text from numbers, so that indicators need their squares too.
	bareIndicators bool

	unit float64 // what a weight of 1 counts for; run sets it
}

// totals are what a scan has gathered. All weights in them are multiplied by a common factor.
type totals struct {
	weight        float64
	sums, squares []float64         // by feature; nil unless the scan asks for them
	contributions []metrics.Moments // by output, and then by range
}

// run makes the pass, over the whole data.
func (s scan) run(d Data) (*totals, error) {
	// Weights are scaled to at most 1, so that no sum overflows on their account. A power of two rounds nothing.
	const leastExponent = -1000 // whose inverse is still finite
	_, exponent := math.Frexp(d.LargestWeight)
	s.unit = math.Ldexp(1, -max(exponent, leastExponent))

	rows := d.Rows
	chunks := cutIntoChunks(rows)
	byChunk := make([]*totals, len(chunks))
	job := team.Job{Do: func(k int) { byChunk[k] = s.readChunk(chunks[k], rows[0].X.Cols()) }}
	if len(chunks) == 1 && s.squares && rows[0].X.Cols() >= block.Wide {
		// The rows are too wide for a second set of totals, so one thread takes the sums and another the squares.
		halves := [2]scan{s, {squares: true, unit: s.unit}}
		halves[0].squares = false
		var byHalf [2]*totals
		job.Do = func(k int) { byHalf[k] = halves[k].readChunk(chunks[0], rows[0].X.Cols()) }
		job.Run(len(halves), d.Threads)
		byChunk[0] = byHalf[0]
		byChunk[0].squares = byHalf[1].squares
	} else {
		job.Run(len(chunks), d.Threads)
	}
	for _, r := range rows {
		if err := r.X.Err(); err != nil {
			return nil, err
		}
	}
	t := byChunk[0]
	t.merge(byChunk[1:], d.Threads)
	return t, t.extendTo(d.Whole)
}

// elementsIn returns how many elements a pass over the rows handles.
func elementsIn(rows []Rows) (elements float64) {
	for _, r := range rows {
		elements += float64(r.X.Rows()) * float64(r.X.RowElements())
	}
	return elements
}

// cutIntoChunks cuts the rows into one or more chunks. The k-th has the k-th piece of every large
// part, and small parts are dealt out whole. The cut depends on the data alone, so the totals do
// not depend on the threads.
func cutIntoChunks(rows []Rows) [][]Rows {
	const (
		mostChunks        = 64      // enough for the threads that memory can feed
		leastElements     = 1 << 16 // in a chunk, to repay a thread's waking
		elementsPerColumn = 8       // in a chunk, to repay totals of its own
	)
	most := elementsIn(rows) / max(leastElements, elementsPerColumn*float64(rows[0].X.Cols()))
	// With the square root, the chunks' totals take ever less memory beside the data.
	chunks := make([][]Rows, int(min(mostChunks, math.Ceil(math.Sqrt(max(1, math.Floor(most)))))))
	next := 0 // the chunk that gets the next piece
	for _, r := range rows {
		length := max(matrix.ScanRows, (r.X.Rows()+len(chunks)-1)/len(chunks))
		for from := 0; from < r.X.Rows(); from += length {
			chunks[next] = append(chunks[next], r.slice(from, min(from+length, r.X.Rows())))
			next = (next + 1) % len(chunks)
		}
	}
	return chunks
}

// perFeature returns a zero for each of n features, to which so many elements will be added. If
// those are fewer, most of the result stays untouched, and takes no memory.
func perFeature(n int, elements float64) []float64 {
	zeros := make([]float64, n)
	if elements >= float64(n) {
		vec.Populate(zeros) // a fresh page that is read before it is written would fault twice
	}
	return zeros
}

// readChunk returns the totals of a chunk. Groups' rows are often interleaved in one matrix, so it
// reads the pieces in turns, each of which covers about as much memory as stays in cache.
func (s scan) readChunk(pieces []Rows, cols int) *totals {
	const turnElements = 1 << 14
	elements := elementsIn(pieces)
	t := &totals{contributions: make([]metrics.Moments, len(s.outputs)*len(s.ranges))}
	if s.sums {
		t.sums = perFeature(cols, elements)
	}
	if s.squares {
		t.squares = perFeature(cols, elements)
	}
	r := blockReader{scan: s, totals: t, products: make([][matrix.ScanRows]float64, len(s.ranges))}
	scanners := make([]*matrix.Scanner, len(pieces))
	for k, piece := range pieces {
		scanners[k] = piece.X.Scanner(s.ranges)
	}
	read := make([]int, len(pieces)) // the rows of each piece so far
	turns := max(1, math.Floor(elements/turnElements/math.Sqrt(float64(len(pieces)))))
	for turn := 1.0; turn <= turns; turn++ {
		for k, piece := range pieces {
			piece.X.Guard(func() {
				for float64(read[k]) < turn/turns*float64(piece.X.Rows()) {
					read[k] += r.addBlock(scanners[k], piece, read[k])
				}
			})
		}
	}
	return t
}

// A blockReader adds blocks of rows to a chunk's totals.
type blockReader struct {
	scan     scan
	totals   *totals
	weights  [matrix.ScanRows]float64
	products [][matrix.ScanRows]float64 // by range
}

// addBlock adds the block that starts at a row, and returns its number of rows.
func (r *blockReader) addBlock(scanner *matrix.Scanner, rows Rows, first int) int {
	s, t, weights := &r.scan, r.totals, r.weights[:]
	n := min(matrix.ScanRows, rows.X.Rows()-first)
	weight := s.unit * float64(n)
	if rows.Weights != nil {
		weight = vec.Sum(floats.ScaleTo(weights[:n], s.unit, rows.Weights[first:][:n]))
	} else {
		vec.Fill(weights[:n], s.unit)
	}
	clear(weights[n:])
	t.weight += weight

	scanner.Select(first, n)
	squaresCodes := s.bareIndicators && rows.X.Coded()
	if s.sums && s.squares && !squaresCodes {
		scanner.AddPowers(weights, t.sums, t.squares)
	} else {
		if s.sums {
			scanner.AddSums(weights, t.sums)
		}
		if s.squares {
			scanner.AddSquares(weights, t.squares)
		}
	}
	if len(s.ranges) == 0 || weight == 0 {
		return n
	}
	for o, coefficients := range s.outputs {
		scanner.DotRanges(r.products, coefficients)
		for k := range r.products {
			t.contributions[o*len(s.ranges)+k].Merge(blockMoments(r.products[k][:n], weights[:n], weight))
		}
	}
	return n
}

// blockMoments summarises a few numbers, whose weights add up to weight. It measures them from
// the first, so that equal numbers have no variance at all.
func blockMoments(numbers, weights []float64, weight float64) metrics.Moments {
	origin := numbers[0]
	sum := 0.0
	for i, v := range numbers {
		sum += weights[i] * (v - origin)
	}
	m := metrics.Moments{Count: weight, Mean: origin + sum/weight}
	for i, v := range numbers {
		m.Squares += weights[i] * (v - m.Mean) * (v - m.Mean)
	}
	return m
}

// merge adds other chunks' totals, in their order.
func (t *totals) merge(others []*totals, threads int) {
	for _, other := range others {
		t.weight += other.weight
		for i, m := range other.contributions {
			t.contributions[i].Merge(m)
		}
	}
	team.EachSpan(len(t.sums), threads, func(_, from, to int) {
		for _, other := range others {
			floats.Add(t.sums[from:to], other.sums[from:to])
			floats.Add(t.squares[from:to], other.squares[from:to])
		}
	})
}

// extendTo turns the totals of the local rows into those of the whole data.
func (t *totals) extendTo(whole ranks.Whole) error {
	weight, weightErr := whole.SumVectors([]float64{t.weight})
	sums, sumsErr := whole.SumVectors(t.sums)
	squares, squaresErr := whole.SumVectors(t.squares)
	contributions, err := ranks.SumEach(whole, t.contributions, (*metrics.Moments).Merge)
	if err := cmp.Or(weightErr, sumsErr, squaresErr, err); err != nil {
		return err
	}
	*t = totals{weight: weight[0], sums: sums, squares: squares, contributions: contributions}
	return nil
}
