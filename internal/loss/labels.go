package loss

import (
	"fmt"
	"math"
	"slices"
)

// NeedsSigns reports whether every label must be +1 or −1.
func (d *Descriptor) NeedsSigns() bool { return d.Task == Binary }

// TakesSigns reports whether the labels may be +1 and −1, so that the loss can be fitted
// to two classes. A regression can, if it takes negative labels.
func (d *Descriptor) TakesSigns() bool {
	return d.Task == Binary || d.Task == Regression && d.MinLabel <= -1
}

// AboveZero is the MinLabel of a loss that takes only positive labels.
const AboveZero = math.SmallestNonzeroFloat64

// Refuses reports whether a Regression does not take a label. It is false for any other task, whose
// labels are classes until they are encoded.
func (d *Descriptor) Refuses(label float64) bool { return d.Task == Regression && label < d.MinLabel }

func isNotFinite(y float64) bool { return y*0 != 0 }

func isNotSign(y float64) bool { return y*y != 1 }

// allSigns reports whether every label is +1 or −1. A stream asks this of every batch, so it
// compares bits, four labels at a time and without a branch.
func allSigns(labels []float64) bool {
	one := math.Float64bits(1)
	var differences uint64
	for ; len(labels) >= 4; labels = labels[4:] {
		differences |= math.Float64bits(labels[0]) ^ one | (math.Float64bits(labels[1]) ^ one)
		differences |= math.Float64bits(labels[2]) ^ one | (math.Float64bits(labels[3]) ^ one)
	}
	return differences<<1 == 0 && !slices.ContainsFunc(labels, isNotSign) // the shift drops the signs
}

// FirstBadLabel returns the index of the first label that the loss does not take, or −1.
// Only a Multiclass loss looks at the number of classes.
func (d *Descriptor) FirstBadLabel(labels []float64, classes int) int {
	switch d.Task {
	case Binary:
		if allSigns(labels) {
			return -1
		}
		return slices.IndexFunc(labels, isNotSign)
	case Multiclass:
		return slices.IndexFunc(labels, func(y float64) bool { return y < 0 || y >= float64(classes) || y != math.Trunc(y) })
	default:
		return slices.IndexFunc(labels, func(y float64) bool { return isNotFinite(y) || y < d.MinLabel })
	}
}

// CheckLabels returns an error that names a label that the loss does not take, if there is
// one, and says what the loss needs. It counts rows from 0.
func (d *Descriptor) CheckLabels(labels []float64, classes int) error {
	i := d.FirstBadLabel(labels, classes)
	if i < 0 {
		return nil
	}
	if i := slices.IndexFunc(labels, isNotFinite); i >= 0 {
		return fmt.Errorf("the label of row %d is %v; labels must be finite", i, labels[i])
	}
	switch d.Task {
	case Binary:
		return fmt.Errorf("the label of row %d is %v; the %s loss needs +1 or -1", i, labels[i], d.Name)
	case Multiclass:
		return fmt.Errorf("the label of row %d is %v; %s needs a whole number from 0 to %d", i, labels[i], d.Name, classes-1)
	}
	if d.MinLabel == AboveZero {
		return fmt.Errorf("the label of row %d is %v; the %s loss needs more than 0", i, labels[i], d.Name)
	}
	return fmt.Errorf("the label of row %d is %v; the %s loss needs at least %v", i, labels[i], d.Name, d.MinLabel)
}
