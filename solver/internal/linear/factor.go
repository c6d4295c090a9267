package linear

import (
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/qr"
)

// wellConditioned is the independence of columns that costs no digits worth refining.
const wellConditioned = 0.01

// A slotFactor is a float64 triangular factor of a Hessian on some centred columns. exact.go and
// gram.go are the two ways to build one.
//
// The factor's variables are called slots. With several outputs only differences count, so the first
// output stays fixed, and the slots are the columns of each other output in turn. Under an L1
// penalty no output is fixed.
type slotFactor struct {
	of     *Model
	on     *columns
	factor *qr.Triangle
	// independence is the share of a column that is new, for the slot that comes closest to being a
	// combination of earlier ones.
	independence float64
	// By slot: the columns' lengths before they were centred, and scratch.
	raw, packed []float64
}

// fixedOutputs returns the number of outputs, 0 or 1, that have no slots.
func (m *Model) fixedOutputs() int {
	if m.onlyDifferences() {
		return 1
	}
	return 0
}

// variable returns a slot's place in x.
func (f *slotFactor) variable(slot int) int {
	n := len(f.on.list)
	if slot < n { // this spares most models a division
		return f.of.fixedOutputs()*f.of.width + f.on.list[slot]
	}
	return (slot/n+f.of.fixedOutputs())*f.of.width + f.on.list[slot%n]
}

// addSolution adds to dst the factor's inverse times a gradient r, on the factor's columns.
func (f *slotFactor) addSolution(dst, r []float64) {
	list := f.on.list
	for first, output := 0, f.of.fixedOutputs(); first < len(f.packed); first, output = first+len(list), output+1 {
		own := f.of.block(r, output)
		for k, j := range list {
			f.packed[first+k] = own[j] - f.on.centre[k]*own[list[0]]
		}
	}
	f.factor.Solve(f.packed)
	f.addStep(dst, f.packed)
}

// addStep adds to dst a step on the leading slots, turned into one on the columns as they are
// stored. With several outputs it takes out what they share. It overwrites z.
func (f *slotFactor) addStep(dst, z []float64) {
	n := len(f.on.list)
	for first := 0; first < len(z); first += n {
		for k := 1; k < min(n, len(z)-first); k++ {
			z[first] -= f.on.centre[k] * z[first+k]
		}
	}
	if f.of.onlyDifferences() {
		for k, j := range f.on.list {
			mean := f.meanOverOutputs(z, k)
			for ; j < len(dst); j += f.of.width {
				dst[j] -= mean
			}
		}
	}
	for slot, element := range z {
		dst[f.variable(slot)] += element
	}
}

// meanOverOutputs returns the mean of a step's elements for the k-th column. It leaves out the intercepts
// of absent classes. Those have next to no curvature, so their steps can be huge, and a share of
// that in every score would drown the differences between the other classes.
func (f *slotFactor) meanOverOutputs(z []float64, k int) float64 {
	sum, count := 0.0, 0.0
	for output := range f.of.outputs {
		if f.of.isAbsent(output*f.of.width + f.on.list[k]) {
			continue
		}
		count++
		if slot := (output-1)*len(f.on.list) + k; output > 0 && slot < len(z) {
			sum += z[slot]
		}
	}
	return sum / count
}

// gradientNoise returns the decrease, relative to the loss, that the gradient's rounding alone could
// promise or hide. A column's element is off by the last bit of its terms, and a Newton step sets
// that against the part of the column that is new.
func (f *slotFactor) gradientNoise() float64 {
	noise := vec.Epsilon / 2 / f.independence
	return 2 * noise * noise
}

// termSquares returns the sum of squares of what the columns each add to the scores at the
// current point, weighted by curvature.
func (f *slotFactor) termSquares() (sum float64) {
	for slot, raw := range f.raw {
		term := raw * f.of.Here.X[f.variable(slot)]
		sum += term * term
	}
	return sum
}

// cancels reports whether the scores' terms are so much larger than a loss of that size that
// their sums lose digits which matter.
func (f *slotFactor) cancels(size float64) bool {
	const cancelling = 1e6 // the size of the squares of a score's terms from which their sum has lost three digits
	return f.termSquares() > cancelling*size
}
