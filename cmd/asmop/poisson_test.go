package main

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/score"
)

// claims has rates with their exposures. Without a penalty, a fitted rate is its rows' claims over
// their years: 3 in 6 where urban is 0, and 8 in 4 where it is 1.
const claims = `urban,rate,years
0,0,2
0,0.75,4
1,1,3
1,5,1
`

func fitClaims(t *testing.T) (fitted, string) {
	t.Helper()
	return fitAndSave(t, append(strings.Fields("--loss poisson --label rate --weight years --lambda 0"), check.File(t, "claims.csv", claims))...)
}

func TestPoissonFitsRatesByTheirExposure(t *testing.T) {
	f, saved := fitClaims(t)
	check.Contains(t, f.Stop, "converged")
	check.AllClose(t, "model", []float64{f.Intercept, f.Coefficients[0]}, []float64{math.Log(0.5), math.Log(4)}, 1e-7)
	if version := decode[struct{ Version int }](t, string(check.Must(os.ReadFile(saved)))).Version; version != 4 {
		t.Errorf("the version is %d", version)
	}
	check.Contains(t, expect(t, exitOK, "show", saved).stdout, "rate ratio")

	var r score.Result
	if err := check.Must(score.Load(saved)).Row(&r, []float64{1}); err != nil {
		t.Fatal(err)
	}
	check.Close(t, "score's value", r.Value, 2, 1e-7)
}

func TestPredictWritesTheMeanAndMeasuresDeviance(t *testing.T) {
	_, saved := fitClaims(t)
	o := predictOn(t, exitOK, saved, claims)
	var means []float64
	for _, cell := range csvColumn(t, o.stdout, "mean") {
		means = append(means, check.Must(strconv.ParseFloat(cell, 64)))
	}
	check.AllClose(t, "means", means, []float64{0.5, 0.5, 2, 2}, 1e-7)
	check.Contains(t, o.stderr, "deviance", "D²")

	// Where the means add up to the claims, the deviance is 2 Σ claims · log(rate/mean).
	deviance := 2 * (3*math.Log(0.75/0.5) + 3*math.Log(1.0/2) + 5*math.Log(5.0/2)) / 10
	constant := 2 * (3*math.Log(0.75/1.1) + 3*math.Log(1/1.1) + 5*math.Log(5/1.1)) / 10
	printed := expect(t, exitOK, "predict", "--json", "--model", saved, check.File(t, "claims.csv", claims)).stdout
	got := decode[struct{ Groups []model.Metrics }](t, printed).Groups[0]
	check.AllClose(t, "metrics", []float64{got.Loss, *got.Deviance, *got.D2}, []float64{deviance / 2, deviance, 1 - deviance/constant}, 1e-7)
	if got.RMSE != nil || got.Accuracy != nil {
		t.Errorf("it has the figures of another loss: %s", printed)
	}
}

func TestPoissonRefusesNegativeLabelsAndClasses(t *testing.T) {
	for rows, want := range map[string]string{
		"1,2,1\n\n2,-3,1\n3,1,-1\n": "line 4: the label -3 is negative",
		"1,2,1\n\n2,3,-1\n3,-1,1\n": `line 4, column "w": the weight -1 is negative`,
	} {
		file := check.File(t, "visits.csv", "x,y,w\n"+rows)
		o := execute(t.Context(), "", "fit", "--loss", "poisson", "--label", "y", "--weight", "w", file)
		check.Contains(t, o.stderr, "visits.csv", want)
	}
	for _, flag := range []string{"--positive=1", "--pair=0:1"} {
		o := expect(t, exitUsage, "fit", "--loss", "poisson", "--label", "rate", flag, check.File(t, "claims.csv", claims))
		check.Contains(t, o.stderr, "neither --positive nor --pair")
	}
}

func TestLeastSquaresAndPoissonGiveAMeanInEitherOrder(t *testing.T) {
	squares, counts := model.Objective{Name: "a", Loss: kernels.LeastSquares}, model.Objective{Name: "b", Loss: kernels.Poisson}
	for _, objectives := range [][]model.Objective{{squares, counts}, {counts, squares}} {
		// At x = 3 the score is 3 log 2, and so the mean is 8.
		m := &model.Model{
			Coefficients: []float64{math.Ln2},
			Schema:       &data.Schema{Named: true, First: 1, Width: 1, Fields: []data.Field{{Name: "x"}}},
			Objectives:   objectives,
		}
		saved := check.File(t, "model.json", string(check.Must(m.MarshalJSON())))
		printed := predictOn(t, exitOK, saved, "x\n3\n").stdout
		if !strings.HasPrefix(printed, "score,mean\n") {
			t.Fatalf("with %s first, predict writes %s", objectives[0].Loss, printed)
		}
		check.Close(t, "mean", check.Must(strconv.ParseFloat(csvColumn(t, printed, "mean")[0], 64)), 8, 1e-14)

		var r score.Result
		check.Must(0, check.Must(score.Load(saved)).Row(&r, []float64{3}))
		check.AllClose(t, "score and value", []float64{r.Score, r.Value}, []float64{math.Log(8), 8}, 1e-14)

		if shown := expect(t, exitOK, "show", saved).stdout; strings.Contains(shown, "ratio") {
			t.Errorf("a ratio holds for only one of the losses, but show prints %s", shown)
		}
	}
}
