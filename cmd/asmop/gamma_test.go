package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

// costs has the mean 2 where x is 0 and 8 where it is 1. Without a penalty, a Gamma fit gives those means.
const costs = "x,y\n0,1\n0,3\n1,4\n1,12\n"

func TestGammaPredictsMeansAndMeasuresDeviance(t *testing.T) {
	file := check.File(t, "costs.csv", costs)
	f, saved := fitAndSave(t, "--loss", "gamma", "--label", "y", "--lambda", "0", file)
	check.Contains(t, f.Stop, "converged")
	check.Contains(t, expect(t, exitOK, "show", saved).stdout, "mean ratio")

	var means []float64
	for _, cell := range csvColumn(t, predictOn(t, exitOK, saved, costs).stdout, "mean") {
		means = append(means, check.Must(strconv.ParseFloat(cell, 64)))
	}
	check.AllClose(t, "means", means, []float64{2, 2, 8, 8}, 1e-7)

	// Where the ratios of the labels to their means average 1, the deviance is −2 times their mean logarithm.
	deviance := -math.Log(0.5*1.5*0.5*1.5) / 2
	constant := -math.Log(0.2*0.6*0.8*2.4) / 2
	got := decode[struct{ Groups []model.Metrics }](t, expect(t, exitOK, "predict", "--json", "--model", saved, file).stdout).Groups[0]
	check.AllClose(t, "metrics", []float64{*got.Deviance, *got.D2}, []float64{deviance, 1 - deviance/constant}, 1e-7)
}

func TestGammaFitsAnyUnitExactly(t *testing.T) {
	for _, unit := range []float64{1e-40, 1, 1e40} {
		var rows strings.Builder
		for x := range 5 {
			fmt.Fprintf(&rows, "%d,%v\n", x, unit*math.Exp(float64(x)))
		}
		f, _ := fitAndSave(t, "--loss", "gamma", "--label", "y", "--lambda", "0", check.File(t, "exact.csv", "x,y\n"+rows.String()))
		check.Contains(t, f.Stop, "converged")
		check.AllClose(t, "model", []float64{f.Coefficients[0], f.Intercept}, []float64{1, math.Log(unit)}, 1e-9)
	}
}

func TestGammaNamesTheLineOfALabelThatIsNotAboveZero(t *testing.T) {
	for _, label := range []string{"0", "-2"} {
		o := execute(t.Context(), "", "fit", "--loss", "gamma", "--label", "y", check.File(t, "costs.csv", costs+"1,"+label+"\n"))
		check.Contains(t, o.stderr, "costs.csv", "line 6: the label is "+label, "above 0")
	}
}
