package parquet_test

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

// inMicroseconds is the Arrow schema that pyarrow writes for one column, wait, of durations.
const inMicroseconds = "/////3gAAAAQAAAAAAAKAAwABgAFAAgACgAAAAABBAAMAAAACAAIAAAABAAIAAAABAAAAAEAAAAUAAAAEAAUAAgABgAHAAwAAAAQABAAAAAAAAES" +
	"EAAAABwAAAAEAAAAAAAAAAQAAAB3YWl0AAAGAAgABgAGAAAAAAACAAAAAAA="

func waits(arrowSchema string) []byte {
	type row struct {
		Wait int64 `parquet:"wait"`
	}
	return write([]row{{Wait: 129_600e6}, {Wait: -21_600e6}}, parquet.KeyValueMetadata("ARROW:schema", arrowSchema))
}

func TestTimesAreDaysAndAreCarriedAsText(t *testing.T) {
	type row struct {
		Day      int32    `parquet:"day,date"`
		Clock    int32    `parquet:"clock,time(millisecond)"`
		Interval [12]byte `parquet:"interval,interval"`
		Paid     bool     `parquet:"paid"`
	}
	// The interval is 1 month, 2 days and 21,600,000 milliseconds.
	typed := write([]row{{Day: 19874, Clock: 64_800_000, Interval: [12]byte{0: 1, 4: 2, 9: 0x97, 10: 0x49, 11: 1}, Paid: true}})
	for _, c := range []struct {
		file             []byte
		columns, numbers string
		carried          string
	}{
		{typed, "day clock interval paid", "[19874 0.75 32.25 1]", "[2024-05-31] [18:00:00] [P32DT21600S] [true]"},
		{waits(inMicroseconds), "wait", "[1.5]\n[-0.25]", "[P1DT43200S -P0DT21600S]"},
	} {
		set := check.Must(read(c.file, data.Options{}))
		expect(t, "read", describe(set), c.columns+"\n"+c.numbers)

		var carried []string
		opts := data.Options{Schema: set.Schema, Carry: strings.Fields(c.columns)}
		check.Must(0, data.Stream([]string{check.File(t, "times", c.file)}, opts, func(block data.Block) error {
			expect(t, "streamed", describe(block.Set), c.columns+"\n"+c.numbers)
			for _, column := range block.Carried {
				carried = append(carried, fmt.Sprint(texts(column.Column)))
			}
			return nil
		}))
		expect(t, "carried", strings.Join(carried, " "), c.carried)
	}
}

func TestADamagedArrowSchemaDoesNotStopAFile(t *testing.T) {
	whole := check.Must(base64.StdEncoding.DecodeString(inMicroseconds))
	for at := range whole {
		changed := slices.Clone(whole)
		changed[at] ^= 0xfc
		for _, schema := range [][]byte{whole[:at], changed} {
			got := describe(check.Must(read(waits(base64.StdEncoding.EncodeToString(schema)), data.Options{})))
			if got != "wait\n[1.5]\n[-0.25]" && got != "wait\n[1.296e+11]\n[-2.16e+10]" && got != "wait\n[1500]\n[-250]" {
				t.Errorf("byte %d: got %q, which is not the unit, the stored counts or Arrow's default unit", at, got)
			}
		}
	}
}

func TestAnIndexOfDatesIsATimeAndTimesOfDayAreClasses(t *testing.T) {
	type row struct {
		Day   int32 `parquet:"day,date"`
		Shift int32 `parquet:"shift,time(millisecond)"`
	}
	file := write([]row{{Day: 19874, Shift: 64_800_000}}, parquet.KeyValueMetadata("pandas", `{"index_columns":["day"]}`))
	set := check.Must(read(file, data.Options{Label: "shift", Features: []string{"day"}}))
	expect(t, "read", describe(set), "day\n[19874] 18:00:00")
}
