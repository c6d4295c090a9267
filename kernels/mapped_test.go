//go:build unix

package kernels_test

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/sys/mapped"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

//nolint:gochecknoinits // only systems that can map files build this one
func init() { makers["mapped"] = makeMapped }

// mapFile returns the matrix of some columns of a file of float32 rows.
func mapFile(file *os.File, values []float32, stride int, columns []int) *kernels.Matrix {
	check.Must(0, binary.Write(file, binary.NativeEndian, values))
	m := check.Must(mapped.Map(file))
	view := mapped.View{Files: mapped.Files{m}, Memory: m.Bytes, Size: 4, Columns: columns}
	return (*kernels.Matrix)(matrix.NewMapped(view, len(values)/stride, stride))
}

// makeMapped stacks two files whose rows hold NaN before, amid and after the features.
func makeMapped(rng *rand.Rand, rows, cols int) (*kernels.Matrix, []float64) {
	values, columns := check.Elements[float32](rng, rows*cols), make([]int, cols)
	for j := range columns {
		columns[j] = 1 + j + 2*j/cols
	}
	var pieces []*kernels.Matrix
	for piece := range slices.Chunk(values, (rows+1)/2*cols) {
		stored := slices.Repeat([]float32{float32(math.NaN())}, len(piece)/cols*(cols+3))
		for at, v := range piece {
			stored[at/cols*(cols+3)+columns[at%cols]] = v
		}
		file := check.Must(os.CreateTemp("", "mapped"))
		pieces = append(pieces, mapFile(file, stored, cols+3, columns))
		check.Must(0, file.Close())
		check.Must(0, os.Remove(file.Name()))
	}
	return check.Must(kernels.Stack(pieces...)), widen(values)
}

// cuttable returns a mapped matrix, and a function that cuts so many bytes off its file.
func cuttable(t *testing.T, rows, cols int) (m *kernels.Matrix, cut func(bytes int64)) {
	file := check.Must(os.Create(check.File(t, "rows", "")))
	t.Cleanup(func() { check.Must(0, file.Close()) })
	return mapFile(file, check.Elements[float32](check.Rand(1), rows*cols), cols, check.Rand(1).Perm(cols)),
		func(bytes int64) { check.Must(0, file.Truncate(int64(4*rows*cols)-bytes)) }
}

func TestAFileCutShortGivesNaNAndAnError(t *testing.T) {
	const rows, cols = 4000, 100
	check.Procs(t, 4)
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		x, out := make([]float64, cols+1), make([]float64, rows)
		for name, call := range map[string]func(m *kernels.Matrix, f *kernels.Objective) float64{
			"Value": func(_ *kernels.Matrix, f *kernels.Objective) float64 { return f.Value(x, []int{rows - 1}) },
			"Gradient": func(_ *kernels.Matrix, f *kernels.Objective) float64 {
				f.Gradient(out[:cols+1], x, nil)
				return out[0]
			},
			"HessVec": func(_ *kernels.Matrix, f *kernels.Objective) float64 {
				f.HessVec(out[:cols+1], x, x, nil)
				return out[cols]
			},
			"Row": func(m *kernels.Matrix, _ *kernels.Objective) float64 {
				m.Row(out[:cols], rows-1)
				return out[0]
			},
			"MulVec": func(m *kernels.Matrix, _ *kernels.Objective) float64 {
				m.MulVec(out, x[:cols])
				return out[rows-1]
			},
		} {
			m, cut := cuttable(t, rows, cols)
			f := check.Must(kernels.NewObjective(m, make([]float64, rows), kernels.LeastSquares, kernels.Options{Tier: asmop.Tier(tier.Name)}))
			if got := call(m, f); math.IsNaN(got) || f.Err() != nil {
				t.Fatalf("%s on the whole file gives %v, %v", name, got, f.Err())
			}
			cut(1_000_000)
			if !math.IsNaN(call(m, f)) && runtime.GOOS == "linux" { // others may keep the pages
				t.Errorf("%s gives a number", name)
			}
			check.Error(t, f.Err(), "rows was cut short while in use, from 1600000 bytes to 600000")
		}
	})
}

// A cutter cuts its file after some gradients.
type cutter struct {
	*kernels.Objective
	left *int
	cut  func()
}

func (c cutter) Gradient(grad, x []float64, batch []int) float64 {
	value := c.Objective.Gradient(grad, x, batch)
	*c.left--
	if *c.left == 0 {
		c.cut()
	}
	return value
}

// A cut within the last page causes no fault: the rest of that page reads as zeros.
func TestTheSolverFailsWheneverAFileIsCut(t *testing.T) {
	for _, bytes := range []int64{4, 50_000} {
		for calls := range 3 {
			m, cut := cuttable(t, 3001, 10)
			f := check.Must(kernels.NewObjective(m, check.Signs(check.Rand(2), 3001), kernels.Logistic, kernels.Options{}))
			res, err := solver.Minimize(t.Context(), []solver.Objective{cutter{f, new(calls + 1), func() { cut(bytes) }}}, solver.Settings{})
			check.Error(t, err, "cut short")
			check.Contains(t, string(res.Stop), "failed")
		}
	}
}

func TestOtherPanicsPassThroughTheGuard(t *testing.T) {
	m, _ := cuttable(t, 3, 2)
	check.Panics(t, func() { m.NonZeros(0, func(int, float64) { panic("the caller's own") }) }, "the caller's own")
}
