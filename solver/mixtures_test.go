package solver_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

var mixtures = flag.Uint64("mixtures", 2000, "the number of seeded problems in TestConvergedIsNeverFalse")

// alwaysRun are seeds that run whatever the count. 3644 has a minimum, but is easily taken for separable.
var alwaysRun = []uint64{3644}

// hugeCellCrawl allows for Newton's method, which gains one unit of a row's margin
// a step, where each huge cell can need ninety.
const hugeCellCrawl = 1000

// A clock gives two readings: a start near offset, and an end about gap later.
type clock struct {
	name                string
	offset, spread, gap float64
}

var clocks = []clock{
	{"times in s", 1.7e9, 1e7, 50},
	{"times in ms", 1.7e12, 1e10, 50},
	{"times in µs", 1.7e15, 1e11, 5e4},
	{"close times in µs", 1.7e15, 1e13, 50},
	{"meter readings", 4e8, 1e6, 20},
}

// readings turns the last two columns into a start and an end. Their difference
// carries what the last column said about the label.
func (s *study) readings(c clock) {
	s.lastEdits = append(s.lastEdits, func(drawn, seen []table) {
		for k, t := range seen {
			for i := range t.labels {
				from, to := drawn[k].row(i)[t.cols-2:], t.row(i)[t.cols-2:]
				to[0] = math.Round(c.offset + c.spread*from[0])
				to[1] = to[0] + math.Round(c.gap*(1+from[1]/4))
			}
		}
	})
}

// powers turns the first columns into powers of one variable within centre ± radius.
func (s *study) powers(degree int, centre, radius float64) {
	s.lastEdits = append(s.lastEdits, func(drawn, seen []table) {
		for k, t := range seen {
			for i := range t.labels {
				x := centre + radius*math.Erf(drawn[k].row(i)[0]/math.Sqrt2)
				for j := range degree {
					t.row(i)[j] = math.Pow(x, float64(j+1))
				}
			}
		}
	})
}

// hugeCell sets one cell.
func (s *study) hugeCell(group, row, col int, value float64) {
	s.crawl = hugeCellCrawl
	s.lastEdits = append(s.lastEdits, func(_, seen []table) { seen[group].row(row)[col] = value })
}

// forbidSeparation repeats the first rows of the first group with the other label. No
// hyperplane then separates, as long as those rows span the rest.
func (s *study) forbidSeparation(rows int) {
	t := &s.tables[0]
	t.a = slices.Concat(t.a, t.a[:rows*t.cols])
	t.labels = slices.Concat(t.labels, floats.ScaleTo(make([]float64, rows), -1, t.labels[:rows]))
}

// A mixture is a seeded study that has a minimum.
type mixture struct {
	*study
	name       string
	crowdedRow bool // one row holds several huge cells
}

func newMixture(seed uint64) *mixture {
	rng := check.Rand(seed + 1<<32)
	cols, degree, sizes := 6+rng.IntN(3), 0, make([]int, 1+rng.IntN(3))
	if rng.IntN(4) == 0 {
		degree = 2 + rng.IntN(9)
		cols = max(cols, degree+2)
	}
	for k := range sizes {
		sizes[k] = 40 + rng.IntN(60)
	}
	if rng.IntN(40) == 0 {
		sizes[0] = 2500 + rng.IntN(1500) // enough to be sampled
	}
	m := &mixture{study: newStudy(seed, convexLosses[seed%2], cols, sizes...)}
	m.lambda = []float64{1e-3, 1e-3, 1e-3, 1e-3, 0, 1e-10}[rng.IntN(6)]
	m.name = fmt.Sprint(seed, " ", m.loss, ", λ=", m.lambda, ", ", sizes)
	for _, h := range hardships[1:] {
		// Rounding a rescaled duplicate makes a new feature, and a column that seldom varies may separate.
		needsPenalty := h.name == "a duplicate column" ||
			m.loss == kernels.Logistic && (h.name == "sparse" || h.name == "a constant and a zero column")
		if rng.IntN(8) == 0 && (m.lambda == 1e-3 || !needsPenalty) {
			h.edit(m.study, rng)
			m.name += ", " + h.name
		}
	}
	if m.lambda < 1e-3 && m.loss == kernels.Logistic {
		m.forbidSeparation(cols + 6)
	}
	if degree > 0 {
		span := [][2]float64{{0, 1}, {0.5, 0.5}, {10, 10}, {-6, 3}}[rng.IntN(4)]
		m.powers(degree, span[0], span[1])
		m.name += fmt.Sprintf(", degree %d on %v±%v", degree, span[0], span[1])
	}
	if rng.IntN(5) < 2 {
		c := clocks[rng.IntN(len(clocks))]
		m.readings(c)
		m.name += ", " + c.name
	}
	if rng.IntN(5) < 2 || sizes[0] > 100 {
		m.scatterHugeCells(rng, sizes)
	}
	return m
}

func (m *mixture) scatterHugeCells(rng *rand.Rand, sizes []int) {
	const spared = 20 // the rows that forbidSeparation may repeat
	layout := []string{"apart", "apart", "apart", "in one column", "in one column", "in one row"}[rng.IntN(6)]
	rows, cols, group := rng.Perm(slices.Min(sizes)-spared), rng.Perm(len(m.scale)), rng.IntN(len(sizes))
	// Huge cells in both of two nearly equal columns are beyond the oracle.
	spare := len(cols) - 1 - rng.IntN(2)
	cols = slices.DeleteFunc(cols, func(j int) bool { return j == spare })
	m.name += ", huge cells " + layout
	for c := range 1 + rng.IntN(3) {
		row, col := rows[c], cols[c]
		if layout == "in one column" {
			col = cols[0]
		}
		if layout == "in one row" {
			row, m.crowdedRow = rows[0], c > 0
		} else {
			group = rng.IntN(len(sizes))
		}
		value := []float64{math.Pow(10, 9+29*rng.Float64()), math.Pow(10, 9+9*rng.Float64()), 1 << 63, math.MaxFloat32}[rng.IntN(4)]
		value *= float64(2*rng.IntN(2) - 1)
		m.hugeCell(group, spared+row, col, value)
		m.name += fmt.Sprintf(" %.0e", value)
	}
}

// beyondFloat64 reports whether a stall is excusable: a row holds several huge cells, or
// rounding the optimum, or then moving a variable to a neighbouring float64, costs over
// 1e-8. The neighbours count because rounding alone can be lucky.
func (m *mixture) beyondFloat64(t *testing.T) bool {
	if m.crowdedRow {
		return true
	}
	optimum, x := m.optimum(t)
	worst := floats.Max(m.values(x))
	for j := range x {
		for _, side := range []float64{-math.MaxFloat64, math.MaxFloat64} {
			moved := slices.Clone(x)
			moved[j] = math.Nextafter(x[j], side)
			worst = max(worst, floats.Max(m.values(moved)))
		}
	}
	return worst > optimum*(1+1e-8)
}

func TestConvergedIsNeverFalse(t *testing.T) {
	count := *mixtures
	if testing.Short() {
		count = 20
	}
	var lock sync.Mutex
	stops := map[solver.Stop]int{}
	t.Cleanup(func() { t.Logf("stops: %v", stops) })
	seeds := slices.DeleteFunc(slices.Clone(alwaysRun), func(seed uint64) bool { return seed < count })
	for seed := range count {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		m := newMixture(seed)
		t.Run(m.name, func(t *testing.T) {
			t.Parallel()
			res, err := solver.Minimize(t.Context(), m.objectives(), solver.Settings{MaxIterations: 2 * m.crawl})
			if err != nil {
				t.Fatal(err)
			}
			lock.Lock()
			stops[res.Stop]++
			lock.Unlock()
			switch {
			case res.Stop == solver.Converged:
				m.certify(t, res)
			case res.Stop != solver.Stalled || !m.beyondFloat64(t):
				optimum, _ := m.optimum(t)
				t.Errorf("%s after %d iterations, %.2g above an optimum within reach: %s",
					res.Stop, res.Iterations, floats.Max(m.values(res.X))/optimum-1, res.Message)
			case len(res.Unresolved) == 0:
				t.Errorf("the stall names no variable: %s", res.Message)
			}
		})
	}
}

func TestTimestampsInWideTables(t *testing.T) {
	for _, shape := range [][]int{{300, 350, 250}, {2500, 120, 100}} { // columns, then each group's rows
		for _, loss := range convexLosses {
			t.Run(fmt.Sprint(shape, loss), func(t *testing.T) {
				if testing.Short() && (shape[0] > 300 || loss == kernels.Logistic) {
					t.Skip("slow")
				}
				t.Parallel()
				s := newStudy(5, loss, shape[0], shape[1:]...)
				s.readings(clocks[1])
				s.certify(t, converge(t, s.objectives(), solver.Settings{}))
			})
		}
	}
}
