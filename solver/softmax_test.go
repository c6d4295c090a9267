package solver_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// fitClasses fits 400 rows of a normal column, which the four classes follow, and three that
// fill draws. byClass makes an objective of each class.
func fitClasses(t *testing.T, seed uint64, lambda float64, byClass bool, start []float64, fill func(rng *rand.Rand, class int, row []float64)) *solver.Result {
	const classes, cols = 4, 4
	rng := check.Rand(seed)
	var values, labels [classes][]float64
	for i := range 400 {
		class, group := i%classes, 0
		row := []float64{rng.NormFloat64() + float64(class)/2, 0, 0, 0}
		fill(rng, class, row[1:])
		if byClass {
			group = class
		}
		values[group], labels[group] = append(values[group], row...), append(labels[group], float64(class))
	}
	var objectives []solver.Objective
	for g, y := range labels {
		if y != nil {
			a := check.Must(kernels.NewDense(len(y), cols, values[g]))
			objectives = append(objectives, check.Must(kernels.NewObjective(a, y, kernels.Softmax, kernels.Options{Classes: classes, Lambda: lambda})))
		}
	}
	return check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{Start: start}))
}

// The intercepts have no penalty, so an offset cannot change the minimum.
func TestSoftmaxConvergesOnTimestamps(t *testing.T) {
	for seed := range uint64(6) {
		var start []float64
		if seed > 3 {
			start = make([]float64, 20)
			start[1], start[6], start[11], start[16] = 1e-3, 1e-3, 1e-3, 1e-3 // the same in every class
		}
		var least [2]float64
		for k, offset := range []float64{0, 1.7e12} {
			r := fitClasses(t, seed, 1e-3, seed%2 == 0, start, func(rng *rand.Rand, class int, row []float64) {
				row[0] = offset + math.Round(1e7*rng.NormFloat64())
				row[1] = row[0] + math.Round(1e4*rng.ExpFloat64()*float64(1+class))
			})
			if least[k] = r.Values[0]; r.Stop != solver.Converged {
				t.Errorf("seed %d, offset %g: %s", seed, offset, r.Message)
			}
		}
		check.Close(t, "the minimum", least[1], least[0], 1e-6)
	}
}

func TestSoftmaxHasNoMinimumIfAClassLacksALevel(t *testing.T) {
	for seed := range uint64(16) {
		for lacking, want := range map[int]solver.Stop{int(seed / 2 % 4): solver.Separable, -1: solver.Converged} {
			r := fitClasses(t, seed, 0, seed%2 == 0, nil, func(rng *rand.Rand, class int, row []float64) {
				if class == lacking {
					row[rng.IntN(2)] = 1
				} else {
					row[rng.IntN(3)] = 1
				}
			})
			if r.Stop != want {
				t.Errorf("seed %d, class %d: %s: %s", seed, lacking, r.Stop, r.Message)
			}
		}
	}
}
