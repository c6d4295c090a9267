package main

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

const townsfolk = `age,town,sex,y
1,a,f,no
2,b,f,yes
3,a,f,no
4,b,f,yes
5,a,f,yes
1,b,m,no
2,a,m,yes
4,b,m,no
6,a,m,yes
`

// handModel scores a row as age + 2·(town is b) − 3.
const handModel = `{"format": "asmop-model", "version": 1, "intercept": -3,
"schema": {"named": true, "first": 1, "width": 4, "label": "y", "group": "sex",
	"fields": [{"name": "age"}, {"name": "town", "levels": ["a", "b"]}]},
"classes": {"positive": "yes", "negative": "no"},
"objectives": [{"name": "f", "loss": "logistic", "lambda": 0.1, "signed": true}],
"coefficients": [{"name": "age", "value": 1}, {"name": "town=a", "value": 0}, {"name": "town=b", "value": 2}]}`

// measured is the JSON of predict.
type measured struct {
	Groups []struct {
		Name, Objective       string
		Rows                  int
		Loss, Value, Accuracy float64
		TPR                   *float64 `json:"true_positive_rate"`
		FPR                   *float64 `json:"false_positive_rate"`
	}
}

// fitAndSave returns a fit and the path of its model.
func fitAndSave(t *testing.T, args ...string) (fitted, string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model.json")
	return runFit(t, append([]string{"--out", path}, args...)...), path
}

// predictByHand runs handModel on a table from standard input.
func predictByHand(t *testing.T, code int, table string, flags ...string) output {
	t.Helper()
	o := execute(t.Context(), table, append([]string{"predict", "--model", check.File(t, "model.json", handModel), "-"}, flags...)...)
	if o.code != code {
		t.Fatalf("%q: exit code %d; want %d\n%s", table, o.code, code, o.stderr)
	}
	return o
}

// hasColumn checks a column of a CSV. want is its cells, with spaces between.
func hasColumn(t *testing.T, text, name, want string) {
	t.Helper()
	if got := strings.Join(csvColumn(t, text, name), " "); got != want {
		t.Errorf("%s is %q; want %q", name, got, want)
	}
}

func csvColumn(t *testing.T, text, name string) (cells []string) {
	t.Helper()
	records := check.Must(csv.NewReader(strings.NewReader(text)).ReadAll())
	j := slices.Index(records[0], name)
	if j < 0 {
		t.Fatalf("no column %q in %s", name, text)
	}
	for _, record := range records[1:] {
		cells = append(cells, record[j])
	}
	return cells
}

func TestPredictMatchesColumnsByName(t *testing.T) {
	for _, table := range []string{
		"age,town\n3,a\n5,b\n",
		"town,note,age\na,x,3\nb,y,5\n",
		"y;town;age\n;a;3,0\n;b;5,0\n",
		`{"town": "a", "age": 3}` + "\n" + `{"age": 5, "extra": 1, "town": "b"}`,
	} {
		o := predictByHand(t, exitOK, table)
		hasColumn(t, o.stdout, "score", "0 4")
		hasColumn(t, o.stdout, "label", "no yes")
		check.Contains(t, o.stdout, "score,probability,label\n0,0.5,no\n4,0.98201379003790")
		if o.stderr != "" {
			t.Errorf("%q printed %s", table, o.stderr)
		}
	}
	check.Contains(t, predictByHand(t, exitFailure, "town,years\na,3\n").stderr, `"age"`, `"town", "years"`)
	check.Contains(t, predictByHand(t, exitFailure, "3,a\n5,b\n").stderr, `"age", "town"`)
	check.Contains(t, predictByHand(t, exitFailure, "age,town\nold,a\n").stderr, "line 2", `"old"`)
}

func TestPredictWarnsOnceOfUnseenLevels(t *testing.T) {
	file := check.File(t, "more.csv", "age,town\n1,c\n2,d\n")
	o := predictByHand(t, exitOK, "age,town\n4,c\n5,c\n", file)
	hasColumn(t, o.stdout, "score", "1 2 -2 -1")
	hasColumn(t, o.stdout, "file", "standard input standard input "+file+" "+file)
	check.Contains(t, o.stderr, "unseen", "town=d")
	if strings.Count(o.stderr, "\n") != 1 || strings.Count(o.stderr, "town=c") != 1 {
		t.Errorf("got %s", o.stderr)
	}
}

func TestPredictNumbersTheRowsThatRemain(t *testing.T) {
	const table = "age,town\n1,a\n,b\n3,b\n"
	check.Contains(t, predictByHand(t, exitFailure, table).stderr, "missing", "line 3")
	check.Contains(t, predictByHand(t, exitFailure, table, "--missing", "mean").stderr, "no means")
	o := predictByHand(t, exitOK, table, "--missing", "drop")
	hasColumn(t, o.stdout, "score", "-2 2")
	hasColumn(t, o.stdout, "row", "1 3")

	file := check.File(t, "gaps.csv", townsfolk+",a,f,no\n")
	_, path := fitAndSave(t, "--label", "y", "--missing", "drop", file)
	check.Contains(t, expect(t, exitFailure, "predict", "--model", path, "--missing", "error", file).stderr, "line 11")
}

func TestPredictCountsRatesPerGroup(t *testing.T) {
	// The scores are −2, 1, 0, 3, 2 for f, and 0, −1, 3, 3 for m. The last row has no label.
	table := townsfolk + "9,a,x,yes\n9,a,m,\n"
	groups := decode[measured](t, predictByHand(t, exitOK, table, "--json").stdout).Groups
	f, m, x := groups[0], groups[1], groups[2]
	check.AllClose(t, "f", []float64{float64(f.Rows), f.Accuracy, *f.TPR, *f.FPR}, []float64{5, 1, 1, 0}, 0)
	check.AllClose(t, "m", []float64{float64(m.Rows), m.Accuracy, *m.TPR, *m.FPR}, []float64{4, 0.5, 0.5, 0.5}, 0)
	loss := math.Log(2*(1+math.E)*(1+math.Exp(3))*(1+math.Exp(-3))) / 4
	check.AllClose(t, "m's loss and value", []float64{m.Loss, m.Value}, []float64{loss, loss + 0.1/2*5}, 1e-14)
	if x.Name != "x" || x.Objective != "f" || x.FPR != nil {
		t.Errorf("a new group without negatives got %+v", x)
	}

	// 4 of 5 positives and 1 of 4 negatives score above 0.
	o := predictByHand(t, exitOK, strings.Replace(townsfolk, "sex", "other", 1))
	check.Contains(t, strings.Join(strings.Fields(o.stderr), " "), "standard input 9", "77.78% 0.7000 55.56% 80.00% 25.00%")
}

func TestPredictSaysWhyThereAreNoMetrics(t *testing.T) {
	const placeholders = "age,town,y\n1,a,0\n"
	o := predictByHand(t, exitOK, placeholders)
	hasColumn(t, o.stdout, "score", "-2")
	check.Contains(t, o.stderr, "warning: no metrics", `"0" is neither`)
	check.Contains(t, predictByHand(t, exitFailure, placeholders, "--json").stderr, `"0" is neither`)
	o = predictByHand(t, exitOK, "age,town\n1,a\n", "--json")
	check.Contains(t, o.stdout+o.stderr, `{"groups":[],`, "--label")
}

func TestPredictReproducesTheTrainingLosses(t *testing.T) {
	table := check.File(t, "people.csv", townsfolk)
	gaps := check.File(t, "gaps.csv", townsfolk+",a,f,no\n3,b,m,\n")
	other := check.File(t, "other.csv", "y,sex,town,age\nno,f,c,7\nyes,m,a,2\nno,m,a,1\n")
	bare := check.File(t, "bare.csv", strings.SplitN(townsfolk, "\n", 2)[1])
	svm := check.File(t, "set.svm", "1 1:2 2:1\n2 1:1 3:4\n3 2:1 3:1\n1 3:2\n2 1:3 2:1\n3 1:1\n")
	arrays := npz(t, []float64{1, 2, 0, 1, 3, 1, 2, 2}, []float64{0, 1, 1, 0})
	for flags, files := range map[string][]string{
		"--label y --group sex":                                 {table},
		"--label y --group sex --standardize --lambda 0.1,0.5":  {table},
		"--label y --group sex --divide-by 7 --positive no":     {table},
		"--label y --standardize --divide-by 7 --drop sex":      {table},
		"--label y --group sex --missing drop":                  {gaps},
		"--label y --group sex --missing mean":                  {gaps},
		"--label y --group sex --pair no:yes":                   {table, other},
		"--label y --pair no:yes":                               {table, other},
		"--label y --loss logistic,sigmoid-squared":             {table, other},
		"--label y --loss least-squares --positive yes":         {table},
		"--label age --group sex --loss least-squares":          {table},
		"--label 4 --group 3":                                   {bare},
		"--pair 1:2 --pair 3:2 --group 2 --lambda .1,.2,.3,.4":  {svm},
		"--loss least-squares --drop 1 --standardize --limit 4": {svm},
		"--divide-by 2": {arrays},
	} {
		t.Run(flags, func(t *testing.T) {
			f, path := fitAndSave(t, append(strings.Fields(flags), files...)...)
			limit := strconv.Itoa(check.Must(model.Load(path)).Settings.Limit)
			groups := decode[measured](t, expect(t, exitOK, append([]string{"predict", "--json", "--model", path, "--limit", limit}, files...)...).stdout).Groups
			if len(groups) != len(f.Objectives) {
				t.Fatalf("got %+v; want %+v", groups, f.Objectives)
			}
			for i, o := range f.Objectives {
				check.Close(t, o.Name, groups[i].Value, o.Value, 1e-12)
				if groups[i].Name != o.Name || groups[i].Rows != o.Rows {
					t.Errorf("got %+v; want %+v", groups[i], o)
				}
			}
		})
	}
}

func TestPredictWarnsOfABorrowedLoss(t *testing.T) {
	_, path := fitAndSave(t, "--label", "y", "--group", "sex", "--loss", "sigmoid-squared,logistic", check.File(t, "people.csv", townsfolk))
	o := expect(t, exitOK, "predict", "--model", path, check.File(t, "new.csv", "age,town,sex,y\n1,a,x,no\n"))
	check.Contains(t, o.stderr, `"x" is measured by the loss and λ of the objective "f"`)
}

func TestPredictMatchesUnnamedColumnsByPosition(t *testing.T) {
	// The label is exactly 2·(column 1) − (column 3), and 2·(index 1) − (index 2).
	for training, files := range map[string][]string{
		"1,2,0\n0,-1,1\n2,3,1\n0,0,0\n":         {"5,10,0\n4,5,3\n", "5,0\n4,3\n"},
		"2 1:1\n-1 2:1\n3 1:2 2:1\n-2 2:2\n0\n": {"0 1:5\n0 1:2.5\n", "1:5 9:1\n1:4 2:3\n"},
	} {
		args := []string{"--loss", "least-squares", "--lambda", "0", "--tol", "1e-10", check.File(t, "train", training)}
		if strings.Contains(training, ",") {
			args = append(args, "--label", "2")
		}
		_, path := fitAndSave(t, args...)
		for _, content := range files {
			var scores []float64
			for _, cell := range csvColumn(t, expect(t, exitOK, "predict", "--model", path, check.File(t, "new", content)).stdout, "score") {
				scores = append(scores, check.Must(strconv.ParseFloat(cell, 64)))
			}
			check.AllClose(t, content, scores, []float64{10, 5}, 1e-6)
		}
	}
}

// With x = 10 ± 2 and y = 1 + 3x, the standardised slope is 6/(1 + λ).
func TestStandardizeReportsTheOriginalUnits(t *testing.T) {
	file := check.File(t, "line.csv", "x,y\n8,25\n12,37\n")
	for _, divisor := range []float64{1, 4} {
		f, path := fitAndSave(t, "--label", "y", "--loss", "least-squares", "--lambda", "1", "--standardize", "--divide-by", strconv.Itoa(int(divisor)), file)
		f.reaches(t, 9)
		check.AllClose(t, "slope and intercept", []float64{f.Coefficients[0], f.Intercept}, []float64{1.5 * divisor, 16}, 1e-4)
		check.AllClose(t, "deviations", check.Must(model.Load(path)).Deviations, []float64{2 / divisor}, 1e-15)
	}
}

func TestFormulasStayText(t *testing.T) {
	for class, want := range map[string]string{
		"=1+1": "'=1+1", "@SUM(A1)": "'@SUM(A1)", "+A1": "'+A1", "-2+3": "'-2+3", `a,"b"`: `a,"b"`, "-1": "-1", "<=50K": "<=50K",
	} {
		file := check.File(t, "set.csv", "x,y\n1,\""+strings.ReplaceAll(class, `"`, `""`)+"\"\n-1,other\n-2,other\n")
		_, path := fitAndSave(t, "--label", "y", file)
		out := filepath.Join(t.TempDir(), "scores.csv")
		if o := expect(t, exitOK, "predict", "--model", path, "--out", out, file); o.stdout != "" {
			t.Errorf("--out left %q on standard output", o.stdout)
		}
		hasColumn(t, string(check.Must(os.ReadFile(out))), "label", want+" other other")
	}
	t.Chdir(t.TempDir())
	check.Must(0, os.WriteFile("=A1", []byte("age,town\n1,a\n"), 0o600))
	hasColumn(t, predictByHand(t, exitOK, "age,town\n1,a\n", "=A1").stdout, "file", "standard input '=A1")
}

func TestPredictSaysWhenItGuessesAtUnnamedColumns(t *testing.T) {
	_, saved := fitAndSave(t, "--label", "1", check.File(t, "train.csv", "0,5,2\n1,7,9\n0,8,3\n1,4,6\n"))
	predict := func(code int, content string) string {
		return expect(t, code, "predict", "--model", saved, check.File(t, "new", content)).stderr
	}
	check.Contains(t, predict(exitOK, "5,2\n7,9\n"), "one column fewer", "the label, column 1")
	check.Contains(t, predict(exitOK, "y,a,b\n0,5,2\n"), "matched by position")
	check.Contains(t, predict(exitFailure, "0 1:5 2:2\n"), "LIBSVM file, but the model was fitted on a table")
}
