package cell_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/internal/text/cell"
)

var (
	point = cell.Notation{Decimal: '.'}

	times     = cell.Measure{Kind: cell.Time}
	durations = cell.Measure{Kind: cell.Duration}
	booleans  = cell.Measure{Kind: cell.Boolean}
	dollars   = cell.Measure{Kind: cell.Number, Unit: "$"}
	euros     = cell.Measure{Kind: cell.Number, Unit: "€"}
	percents  = cell.Measure{Kind: cell.Number, Unit: "%"}
)

func TestEachKindReadsItsSpellings(t *testing.T) {
	for m, values := range map[cell.Measure]map[string]float64{
		times: {
			"1970-01-01": 0, "1969-12-31T18:00": -0.25, "2000-03-01": 11017, "2000/3/1 6:00:00": 11017.25,
			"2000-03-01T12:00:00.000Z": 11017.5, "2000-03-01 00:00:00+06": 11016.75, "2000-03-01T01:30-04:30": 11017.25,
			"2000-03-01 06:00:00 +0600": 11017, "2000-02-29 24:00:00 UTC": 11017,
		},
		durations: {
			"36:00:00": 1.5, "18:00": 0.75, "-6:00:00": -0.25, "P1DT12H": 1.5, "-PT21600.0S": -0.25, "P2W": 14, "PT360M": 0.25,
			"1 day, 12:00:00": 1.5, "3 days": 3, "-1 days +18:00:00": -0.25, "-1 day, 18:00:00": -0.25, "-1 day -06:00:00": -1.25,
		},
		booleans: {"TRUE": 1, "false": 0, "Yes": 1, "no": 0, "1.0": 1, "0": 0},
		dollars:  {"$5": 5, "-$1,200.50": -1200.5, "$-3": -3, "($7)": -7, "$ (7)": -7, "$1,234": 1234, "8 $": 8, "9": 9},
		percents: {"46%": 46, "-0.5 %": -0.5, "(2%)": -2, "0": 0},
	} {
		for text, want := range values {
			if got, ok := m.Read(text, point); !ok || got != want {
				t.Errorf("%v reads %q as %v, %v; want %v", m, text, got, ok, want)
			}
		}
	}
}

func TestEachKindRefusesWhatIsWrongOrAmbiguous(t *testing.T) {
	for m, texts := range map[cell.Measure]string{
		times:     "|19800|2023-02-29|2024-13-01|2024-00-10|2024-01-00|01/02/2024|2024-01/02|2024-01-02T|2024-01-02 25:00|2024-01-02 10:61|2024-01-02 10:00 CET",
		durations: "|5|3:45|45:30|16:9|P|PT|P1M|P1Y|P1H|PT1D|P1.5D|1 dayz|10:00:00Z|9999999999:00:00",
		booleans:  "|2|0.5|T|maybe",
		dollars:   "|$|€5|5%|$5$|1$2|-$-5|(-$5)",
		euros:     "€1,234|1,234 €",
		percents:  "0.46|1,234%|%",
	} {
		for text := range strings.SplitSeq(texts, "|") {
			if got, ok := m.Read(text, point); ok {
				t.Errorf("%v reads %q as %v", m, text, got)
			}
		}
	}
}

func TestTimesAgreeWithTheStandardLibrary(t *testing.T) {
	rng := check.Rand(1)
	for range 2000 {
		zone := time.FixedZone("", 900*(rng.IntN(100)-50))
		at := time.Unix(rng.Int64N(1<<34)-1<<33, rng.Int64N(1e9)).In(zone)
		text := at.Format(time.RFC3339Nano)
		got, ok := cell.ParseTime(text)
		if want := float64(at.UnixNano()) / 86400e9; !ok || math.Abs(got-want) > 1e-10 {
			t.Fatalf("%s is %v days; want %v", text, got, want)
		}
		if fromNanoseconds := cell.Days(0, at.UnixNano()); got != fromNanoseconds {
			t.Fatalf("%s is %v days, but its nanoseconds are %v", text, got, fromNanoseconds)
		}
	}
}

func TestAColumnHasTheKindOfMostOfItsCells(t *testing.T) {
	for cells, want := range map[string]cell.Kind{
		"NA|":                        cell.Number,
		"1|$2|oops":                  cell.Number,
		"True||false":                cell.Boolean,
		"true|false|true|unknown":    cell.Text,
		"yes|no":                     cell.Text,
		"2024-01-01|2024-01-02|oops": cell.Time,
		"2024-01-01|red|blue":        cell.Text,
		"10:30|NaT|P1D":              cell.Duration,
	} {
		if got := cell.InferKind(strings.Split(cells, "|")); got != want {
			t.Errorf("%s is %s; want %s", cells, got, want)
		}
	}
}
