package fit

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
)

// This file finds the penalties that can matter, from the scales of the columns.

// A rung is a place in a series of penalties. Rung 0 is 1, and the ridge's series goes on 3, 10, 30.
type rung int

const (
	decade rung = 2
	// defaultRung is that of defaultLambda.
	defaultRung = -3 * decade
)

func (r rung) lambda() float64 {
	lambda, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", 1+2*(r&1), r>>1), 64) // the digits that a user would type
	return lambda
}

// decadeAbove returns the rung of the first power of ten that is at least v.
func decadeAbove(v float64) rung {
	const widest = 250 // decades; this leaves a search room to go on within float64
	return decade * rung(max(-widest, min(widest, math.Ceil(math.Log10(v)))))
}

// A columnScale is the size of a feature, as the penalty sees it.
type columnScale struct {
	feature int
	// A penalty as large as the variance takes most of the coefficient away.
	variance float64
	// density is the share of the rows in which the feature is not 0.
	density float64
}

// squaredUnit is the variance that the column would have if it were not mostly 0.
func (c columnScale) squaredUnit() float64 { return c.variance / c.density }

// columnScales returns those of the features that vary, and are not 0 in nearly all rows.
func (p *problem) columnScales() ([]columnScale, error) {
	const (
		enoughRows = 4096 // of a part, to tell a column's decade
		rarest     = 0.01 // a column in fewer rows can gain little by itself
	)
	columns, err := momentsOfColumns(p.parts, p.whole, enoughRows)
	if err != nil {
		return nil, err
	}
	var scales []columnScale
	for j := range len(p.template.Outputs()[0].Coefficients) {
		m := columns(j)
		c := columnScale{feature: j, variance: m.variance() / p.template.DivideBy / p.template.DivideBy, density: m.NonZero / m.Count}
		if !(c.variance > 0) || c.density < rarest {
			continue
		}
		if p.settings.Standardize {
			c.variance = 1
			c.density = 1
		}
		scales = append(scales, c)
	}
	return scales, nil
}

// decadesToSearch returns the rungs that a search must not miss, from the heaviest penalty down:
// the default, and each power of ten over which some column goes from being held back to being free.
func decadesToSearch(scales []columnScale) []rung {
	// At this share of its squared unit, the penalty costs a column a few percent of its coefficient.
	const free = 0.01
	rungs := map[rung]bool{defaultRung: true}
	for _, c := range scales {
		freed := decadeAbove(free*c.squaredUnit()) - decade
		for r := max(freed, decadeAbove(c.variance)); r >= freed; r -= decade {
			rungs[r] = true
		}
	}
	return descending(slices.Collect(maps.Keys(rungs)))
}

// adviseOnUnits returns advice if no one penalty can suit all the columns, and otherwise "".
func (p *problem) adviseOnUnits(scales []columnScale) string {
	const (
		common     = 0.1 // a column that is mostly 0 has no unit to speak of
		veryUnlike = 100 // times another column's deviation
	)
	var widest, narrowest columnScale
	for _, c := range scales {
		if c.density < common {
			continue
		}
		if widest.density == 0 || c.squaredUnit() > widest.squaredUnit() {
			widest = c
		}
		if narrowest.density == 0 || c.squaredUnit() < narrowest.squaredUnit() {
			narrowest = c
		}
	}
	if widest.density == 0 || widest.squaredUnit() < veryUnlike*veryUnlike*narrowest.squaredUnit() {
		return ""
	}
	names := namesOf(p.template)
	return fmt.Sprintf("The columns are in very different units: %q varies %.2g times as much as %q. No one penalty suits both, so try --standardize.",
		names.At(widest.feature), math.Sqrt(widest.variance/narrowest.variance), names.At(narrowest.feature))
}
