// Command lbfgs is what a Go user would write without this library: gonum's
// L-BFGS on a weighted sum of two logistic losses in plain Go, one goroutine a
// loss. It prints the seconds until the sum first reaches a target.
//
//	lbfgs TARGET DIVIDE_BY FIRST_WEIGHT FILE FILE
package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"strconv"
	"sync"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/asmop-go/asmop/data"
)

const lambda = 1e-3

type group struct {
	rows         [][]float64 // each ends in a 1 for the intercept
	labels, grad []float64
	weight, loss float64
}

func (g *group) evaluate(x []float64) {
	clear(g.grad)
	g.loss = 0
	share := g.weight / float64(len(g.rows))
	for i, row := range g.rows {
		m := g.labels[i] * floats.Dot(row, x)
		g.loss += share * (math.Log1p(math.Exp(-math.Abs(m))) + max(-m, 0))
		floats.AddScaled(g.grad, -share*g.labels[i]/(1+math.Exp(m)), row)
	}
}

func newGroup(set *data.Set, divideBy, weight float64) *group {
	rows, cols := set.X.Dims()
	g := &group{labels: set.Labels.Values, grad: make([]float64, cols+1), weight: weight}
	for i := range rows {
		row := make([]float64, cols+1)
		set.X.Row(row[:cols], i)
		floats.Scale(1/divideBy, row)
		row[cols] = 1
		g.rows = append(g.rows, row)
	}
	return g
}

func number(text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func main() {
	if len(os.Args) != 6 {
		log.Fatal("usage: lbfgs TARGET DIVIDE_BY FIRST_WEIGHT FILE FILE")
	}
	target, divideBy, weight := number(os.Args[1]), number(os.Args[2]), number(os.Args[3])
	sets, err := data.Load(os.Args[4:], data.Options{})
	if err != nil {
		log.Fatal(err)
	}
	a, b := newGroup(sets[0], divideBy, weight), newGroup(sets[1], divideBy, 1-weight)
	last := len(a.grad) - 1
	at, value := make([]float64, last+1), math.Inf(1)
	evaluate := func(x []float64) float64 { // once for the value and the gradient together
		if math.IsInf(value, 1) || !floats.Equal(x, at) {
			var both sync.WaitGroup
			both.Go(func() { a.evaluate(x) })
			b.evaluate(x)
			both.Wait()
			value = a.loss + b.loss + lambda/2*floats.Dot(x[:last], x[:last])
			copy(at, x)
		}
		return value
	}
	start := time.Now()
	_, err = optimize.Minimize(optimize.Problem{
		Func: evaluate,
		Grad: func(grad, x []float64) {
			evaluate(x)
			floats.AddScaled(floats.AddTo(grad, a.grad, b.grad)[:last], lambda, x[:last])
		},
		Status: func() (optimize.Status, error) {
			if value <= target {
				return optimize.FunctionThreshold, nil
			}
			return optimize.NotTerminated, nil
		},
	}, make([]float64, last+1), &optimize.Settings{Converger: optimize.NeverTerminate{}}, &optimize.LBFGS{})
	if value > target {
		log.Fatalf("L-BFGS stopped at %v, above %v: %v", value, target, err)
	}
	fmt.Printf("%.2f\n", time.Since(start).Seconds())
}
