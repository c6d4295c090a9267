package main

import (
	"archive/zip"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

// fitTo fits a file with that content. It returns the model's path and the warnings.
func fitTo(t *testing.T, content string, flags ...string) (saved, warnings string) {
	t.Helper()
	saved = filepath.Join(t.TempDir(), "m.json")
	args := []string{"fit", "--standardize", "--lambda", "0.1", "--out", saved, check.File(t, "train", content)}
	return saved, expect(t, exitOK, append(args, flags...)...).stderr
}

// predictOn applies a saved model to a file with that content.
func predictOn(t *testing.T, code int, saved, content string) output {
	t.Helper()
	return expect(t, code, "predict", "--model", saved, check.File(t, "test", content))
}

func TestEveryFormatAndSpellingGivesTheSameModelAndScores(t *testing.T) {
	for seed := range check.Size[uint64](3, 1) {
		rows := purchases(seed)
		files := everyWriting(rows)
		plain, _ := fitTo(t, asNumbers(rows), "--label", "y")
		want := check.Must(model.Load(plain))
		first, _ := fitTo(t, files["CSV, ISO"], "--label", "y")
		wantScores := predictOn(t, exitOK, first, files["CSV, ISO"]).stdout
		for name, content := range files {
			saved, _ := fitTo(t, content, "--label", "y")
			got := check.Must(model.Load(saved))
			if !slices.Equal(got.Features(), want.Features()) || got.Classes != want.Classes {
				t.Fatalf("%s gives the features %q and the classes %v", name, got.Features(), got.Classes)
			}
			check.AllClose(t, name, append(got.Coefficients, got.Intercept), append(want.Coefficients, want.Intercept), 1e-9)
			for other, content := range files {
				if predictOn(t, exitOK, saved, content).stdout != wantScores {
					t.Fatalf("the model of %s gives other scores to %s", name, other)
				}
			}
		}
		checkRecords(t, check.Must(model.Load(first)), rows, wantScores)
	}
}

// checkRecords compares the scores of records, in every spelling, with the output of predict.
func checkRecords(t *testing.T, m *model.Model, rows []purchase, predictions string) {
	t.Helper()
	p := check.Must(m.Predictor())
	for i, line := range strings.Fields(predictions)[1:] {
		var want float64
		check.Must(fmt.Sscanf(line, "%g,", &want))
		for name, spell := range spellings {
			record := map[string]string{}
			for j, text := range spell(rows[i]) {
				record[purchaseColumns[j]] = text
			}
			check.Close(t, name, check.Must(p.ScoreRecord(record)), want, 1e-12)
		}
	}
}

func TestPredictRefusesAnotherKindByName(t *testing.T) {
	rows := purchases(1)
	typed, _ := fitTo(t, textFormats["CSV"].write(rows, spellings["spreadsheet"]), "--label", "y")
	plain, _ := fitTo(t, asNumbers(rows), "--label", "y")
	check.Contains(t, predictOn(t, exitFailure, plain, asParquet(rows, time.Second)).stderr,
		`"wait" holds durations, but the model was fitted on numbers`, `"day" holds dates or times, but`)
	check.Contains(t, predictOn(t, exitFailure, typed, asNumbers(rows)).stderr, `line 2, column "wait"`, "is not a duration", `column "at"`, "is not a date")

	jsonl, arff := textFormats["JSON Lines"].write(rows, spellings["digits"]), arffFormat.write(rows, spellings["ISO"])
	for phrase, content := range map[string]string{
		`"v" holds lists of 3 values, but the model was fitted on lists of 2`: strings.ReplaceAll(jsonl, "]", ",1]"),
		`column "paid": "2" is not true, false, 1 or 0`:                       strings.Replace(jsonl, `"paid":1.0`, `"paid":2`, 1),
		`is not in $, as the model needs`:                                     strings.ReplaceAll(jsonl, `"price":"`, `"price":"€`),
		`"share" holds text, but the model was fitted on numbers`:             strings.Replace(arff, "share real", "share string", 1),
		`"town" holds numbers, but the model was fitted on text`:              strings.Replace(arff, "town string", "town real", 1),
	} {
		check.Contains(t, predictOn(t, exitFailure, typed, content).stderr, phrase)
	}
	check.Contains(t, predictOn(t, exitOK, typed, jsonl).stderr, `fitted on percentages in column "share"`)
	check.Contains(t, predictOn(t, exitOK, typed, strings.ReplaceAll(jsonl, "Ayr", "AYR")).stderr, `"AYR" in column "town"`, `"Ayr" only in letter case`)
}

func TestAmountsSayHowTheyWereRead(t *testing.T) {
	_, warnings := fitTo(t, textFormats["CSV"].write(purchases(1), spellings["spreadsheet"]), "--label", "y")
	check.Contains(t, warnings, `"price" holds money`, "without the $", `"share" holds percentages`, "46% is 46")
}

func TestAnArrayMatchesASingleList(t *testing.T) {
	list := `{"id":7,"v":[1,2],"y":0}` + "\n" + `{"id":3,"v":[3,1],"y":1}` + "\n" + `{"id":4,"v":[0,5],"y":0}` + "\n"
	array := string(check.NPZ(zip.Store, map[string][]byte{"X": check.NPY(3, 1, 2, 3, 1, 0, 5), "y": check.NPY(3, 0, 1, 0)}))
	ofList, _ := fitTo(t, list, "--label", "y", "--drop", "id")
	ofArray, _ := fitTo(t, array)
	want := predictOn(t, exitOK, ofList, list).stdout
	for _, got := range []output{predictOn(t, exitOK, ofList, array), predictOn(t, exitOK, ofArray, list)} {
		if got.stdout != want {
			t.Errorf("got %s; want %s", got.stdout, want)
		}
	}
	check.Contains(t, predictOn(t, exitFailure, ofList, string(check.NPY(1, 1, 2, 3))).stderr, "lists of 3 values", "lists of 2")
	check.Contains(t, predictOn(t, exitFailure, ofArray, strings.ReplaceAll(list, "]", ",1]")).stderr, "fitted on 2 without names")
}

func TestLabelsAndGroupsThatAreTypedAsTextStayAsTheyAre(t *testing.T) {
	var jsonl, csv string
	for i := range 24 {
		class, group := []string{"01", "1", "NA"}[i%3], []string{"1.0", "1"}[i%2]
		jsonl += fmt.Sprintf(`{"x":%d,"g":%q,"y":%q}`+"\n", i%3, group, class)
		csv += fmt.Sprintf("%d,%s,%s\n", i%3, group, class)
	}
	arff := "@relation r\n@attribute x real\n@attribute g string\n@attribute y {01,1,NA}\n@data\n" + csv + "0,1,?\n"
	for _, content := range []string{jsonl, arff} {
		saved, _ := fitTo(t, content, "--label", "y", "--group", "g", "--loss", "softmax", "--missing", "drop")
		m := check.Must(model.Load(saved))
		if !slices.Equal(m.ClassNames(), []string{"01", "1", "NA"}) || len(m.Objectives) != 2 || m.Objectives[0].Rows != 12 {
			t.Errorf("got the classes %q and the objectives %+v", m.ClassNames(), m.Objectives)
		}
		check.Contains(t, predictOn(t, exitOK, saved, "x,g,y\n"+csv).stderr, "100.00%")
	}
	for flag, value := range map[string]string{"--positive": "01", "--pair": "01:1"} {
		saved, _ := fitTo(t, jsonl, "--label", "y", "--drop", "g", flag, value)
		if first := strings.Fields(strings.SplitN(predictOn(t, exitOK, saved, jsonl).stdout, "\n", 2)[1])[0]; !strings.HasSuffix(first, ",01") {
			t.Errorf("%s %s predicts %s for a row of the class 01", flag, value, first)
		}
	}
}

func TestClassesThatLookAlikeGetAWarning(t *testing.T) {
	_, warnings := fitTo(t, "x,y\n1,high\n2,high.\n4,low\n", "--label", "y", "--loss", "softmax")
	check.Contains(t, warnings, `"high" and "high."`, "are two classes")
}

func TestATablesModelRefusesLIBSVMWhateverItsRoles(t *testing.T) {
	saved, _ := fitTo(t, "x,w,g,y\n1,1,a,0\n2,2,a,1\n", "--label", "y", "--weight", "w", "--group", "g")
	check.Contains(t, predictOn(t, exitFailure, saved, "1 1:2\n").stderr, "it is a LIBSVM file, but the model was fitted on a table")
}
