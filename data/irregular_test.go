package data_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestAGapThatTrainingLackedNamesBothRemedies(t *testing.T) {
	trained := under("b,d\ntrue,2024-01-01\nfalse,2024-01-02\n", data.Options{})
	for column, row := range map[string]string{"b": ",2024-01-03", "d": "true,"} {
		check.Contains(t, read("b,d\n"+row+"\n", trained).err,
			`line 2 in column "`+column, "--missing drop leaves their rows out", "fit the model with --missing mean")
	}
}

func TestBooleansAndTimesWithAGapOrAWordAreText(t *testing.T) {
	for _, value := range []string{"true", "2024-05-31", "18:30"} {
		for _, odd := range []string{"", "NA", "unknown"} {
			file := "c,y\n" + strings.Repeat(value+",0\n", 50_000) + odd + ",1\n" // far below the first rows
			want := read(file, data.Options{Label: "y", Text: []string{"c"}})
			piped := check.Must(data.Read(iotest.HalfReader(strings.NewReader(file)), "input", labelY))
			expect(t, "piped", describe(piped), want)
			want.warnings = "is read as text"
			expect(t, value+" and "+odd, read(file, labelY), want)
		}
	}
}

func TestAGapInOneFileMakesTheColumnTextInAll(t *testing.T) {
	for _, odd := range []string{"?", "maybe"} {
		paths := []string{check.File(t, "a", "c,y\ntrue,0\nfalse,1\n"), check.File(t, "b", "c,y\ntrue,0\n"+odd+",1\n")}
		sets := check.Must(data.Load(paths, labelY))
		check.Contains(t, describe(sets[0]).features, "c="+odd, "c=false", "c=true")
	}
}

func TestBooleansAndTimesWithAGapThatStayNumbers(t *testing.T) {
	expect(t, "mean", read("c,y\ntrue,0\n,1\nfalse,1\n", data.Options{Label: "y", Missing: data.MissingMean}),
		outcome{features: "c", rows: "1; 0.5; 0", labels: "0 1 1", warnings: "mean"})
	distinct := "c,y\n" + lines(28, func(i int) string { return fmt.Sprintf("2024-05-%02d,0", i+1) })
	check.Contains(t, read(distinct+",1\n", labelY).err, "1 value is missing", "--missing")
	check.Contains(t, read(distinct+"never,1\n", labelY).err, `line 30, column "c": "never" is not a date`)
}
