package main

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/asmop-go/asmop/internal/test/check"
)

// This file writes one table in many formats and spellings, for kinds_test.go.

// A purchase is a row with a column of every kind.
type purchase struct {
	wait         time.Duration
	price, share float64
	paid         bool
	day, at      time.Time
	town         string
	vector       [2]float64
	class        string
}

func purchases(seed uint64) (rows []purchase) {
	rng := check.Rand(seed)
	for range 40 {
		rows = append(rows, purchase{
			wait:   time.Duration(rng.IntN(300_000)) * time.Second,
			price:  float64(rng.IntN(400_000)-50_000) / 100,
			share:  float64(rng.IntN(1000)) / 10,
			paid:   rng.IntN(2) == 0,
			day:    time.Date(1960, 1, rng.IntN(30_000), 0, 0, 0, 0, time.UTC),
			at:     time.UnixMilli(rng.Int64N(1<<41) - 1<<39).UTC(),
			town:   []string{"Ayr", "Köln", "NA"}[rng.IntN(3)],
			vector: [2]float64{float64(rng.IntN(64)) / 8, float64(rng.IntN(64)) / -8},
			class:  []string{"high", "low"}[rng.IntN(2)],
		})
	}
	return rows
}

var purchaseColumns = []string{"wait", "price", "share", "paid", "day", "at", "town", "v[1]", "v[2]", "y"}

// A spelling returns a row's cells as some program writes them.
type spelling func(p purchase) []string

var spellings = map[string]spelling{
	"ISO": func(p purchase) []string {
		return p.cells(fmt.Sprintf("PT%.0fS", p.wait.Seconds()), fmt.Sprint(p.price), fmt.Sprint(p.share),
			fmt.Sprint(p.paid), p.day.Format(time.DateOnly), p.at.Format(time.RFC3339Nano))
	},
	"pandas": func(p purchase) []string {
		const day = 24 * time.Hour
		return p.cells(fmt.Sprintf("%d days %s", p.wait/day, clock(p.wait%day)), fmt.Sprintf("%e", p.price), fmt.Sprint(p.share),
			p.either("True", "False"), p.day.Format(time.DateTime), p.at.In(time.FixedZone("", -12600)).Format("2006-01-02 15:04:05.000000-07:00"))
	},
	"spreadsheet": func(p purchase) []string {
		money := "$" + grouped(math.Abs(p.price))
		if p.price < 0 {
			money = "(" + money + ")"
		}
		return p.cells(clock(p.wait), money, fmt.Sprint(p.share, "%"),
			p.either("TRUE", "FALSE"), p.day.Format("2006/1/2"), p.at.Format("2006-01-02 15:04:05.000"))
	},
	"digits": func(p purchase) []string {
		return p.cells(clock(p.wait), fmt.Sprint(p.price), fmt.Sprint(p.share),
			p.either("1.0", "0.0"), p.day.Format(time.RFC3339), p.at.Format("2006-01-02 15:04:05.999 UTC"))
	},
}

// cells adds the cells that every program writes alike.
func (p purchase) cells(first ...string) []string {
	return append(first, p.town, fmt.Sprint(p.vector[0]), fmt.Sprint(p.vector[1]), p.class)
}

func (p purchase) either(ifPaid, ifNot string) string {
	if p.paid {
		return ifPaid
	}
	return ifNot
}

func clock(d time.Duration) string {
	return fmt.Sprintf("%02d:%02d:%02d", d/time.Hour, d%time.Hour/time.Minute, d%time.Minute/time.Second)
}

// grouped writes an amount below a million with a comma after its thousands.
func grouped(amount float64) string {
	text := fmt.Sprintf("%.2f", amount)
	if cut := len(text) - len("000.00"); cut > 0 {
		return text[:cut] + "," + text[cut:]
	}
	return text
}

// A textFormat is the start of a file, and a way to write each row.
type textFormat struct {
	head string
	row  func(cells []string) string
}

var textFormats = map[string]textFormat{
	"CSV": {strings.Join(purchaseColumns, ","), func(cells []string) string { return `"` + strings.Join(cells, `","`) + `"` }},
	"TSV": {strings.Join(purchaseColumns, "\t"), func(cells []string) string { return strings.Join(cells, "\t") }},
	"decimal commas": {strings.Join(purchaseColumns, ";"), func(cells []string) string {
		return strings.NewReplacer(".", ",", ",", ".").Replace(strings.Join(cells, ";"))
	}},
	"JSON Lines": {"", func(c []string) string {
		return fmt.Sprintf(`{"wait":%q,"price":%q,"share":%q,"paid":%s,"day":%q,"at":%q,"town":%q,"v":[%s,%s],"y":%q}`,
			c[0], c[1], c[2], strings.ToLower(c[3]), c[4], c[5], c[6], c[7], c[8], c[9])
	}},
}

func (f textFormat) write(rows []purchase, spell spelling) string {
	lines := []string{f.head}
	for _, p := range rows {
		lines = append(lines, f.row(spell(p)))
	}
	return strings.Join(lines, "\n") + "\n"
}

var arffFormat = textFormat{
	head: "@relation r\n@attribute wait date 'HH:mm:ss'\n@attribute price real\n@attribute share real\n@attribute paid {true,false}\n" +
		"@attribute day date yyyy-MM-dd\n@attribute at date\n@attribute town string\n@attribute v[1] real\n@attribute v[2] real\n" +
		"@attribute y {high,low}\n@data",
	row: func(cells []string) string { return strings.Join(cells, ",") },
}

// arrowSchemas holds, for each unit of the column wait, the Arrow schema that pyarrow writes for the table.
var arrowSchemas = map[time.Duration]string{
	time.Second: "/////xgCAAAQAAAAAAAKAAwABgAFAAgACgAAAAABBAAMAAAACAAIAAAABAAIAAAABAAAAAkAAAC0AQAAaAEAADgBAAAIAQAA3AAAALAAAACEAAAALAAAAAQA" +
		"AACA/v//AAABBRAAAAAUAAAABAAAAAAAAAABAAAAeQAAAAz///+k/v//AAABDBQAAAAYAAAABAAAAAEAAAAQAAAAAQAAAHYAAAA0////zP7//wAAAQMQAAAA" +
		"GAAAAAQAAAAAAAAABAAAAGl0ZW0AAAAAvv7//wAAAgD4/v//AAABBRAAAAAYAAAABAAAAAAAAAAEAAAAdG93bgAAAACI////IP///wAAAQoQAAAAFAAAAAQA" +
		"AAAAAAAAAgAAAGF0AAAO////AAACAEj///8AAAEIEAAAABQAAAAEAAAAAAAAAAMAAABkYXkANv///wAAAABw////AAABBhAAAAAcAAAABAAAAAAAAAAEAAAA" +
		"cGFpZAAAAAAEAAQABAAAAJz///8AAAEDEAAAABgAAAAEAAAAAAAAAAUAAABzaGFyZQAAAI7///8AAAIAyP///wAAAQcQAAAAIAAAAAQAAAAAAAAABQAAAHBy" +
		"aWNlAAAACAAMAAQACAAIAAAAEgAAAAIAAAAQABQACAAGAAcADAAAABAAEAAAAAAAARIQAAAAHAAAAAQAAAAAAAAABAAAAHdhaXQAAAYACAAGAAYAAAAAAAAA" +
		"AAAAAA==",
	time.Millisecond: "/////xACAAAQAAAAAAAKAAwABgAFAAgACgAAAAABBAAMAAAACAAIAAAABAAIAAAABAAAAAkAAAC0AQAAaAEAADQBAAAIAQAA3AAAALAAAACEAAAALAAAAAQA" +
		"AACA/v//AAABBRAAAAAUAAAABAAAAAAAAAABAAAAeQAAAGz+//+k/v//AAABDBQAAAAYAAAABAAAAAEAAAAQAAAAAQAAAHYAAACU/v//zP7//wAAAQMQAAAA" +
		"GAAAAAQAAAAAAAAABAAAAGl0ZW0AAAAANv///wAAAgD4/v//AAABBRAAAAAYAAAABAAAAAAAAAAEAAAAdG93bgAAAADo/v//IP///wAAAQoQAAAAFAAAAAQA" +
		"AAAAAAAAAgAAAGF0AACG////AAACAEj///8AAAEIEAAAABQAAAAEAAAAAAAAAAMAAABkYXkArv///wAAAABw////AAABBhAAAAAYAAAABAAAAAAAAAAEAAAA" +
		"cGFpZAAAAABg////mP///wAAAQMQAAAAHAAAAAQAAAAAAAAABQAAAHNoYXJlAAYACAAGAAYAAAAAAAIAyP///wAAAQcQAAAAIAAAAAQAAAAAAAAABQAAAHBy" +
		"aWNlAAAACAAMAAQACAAIAAAAEgAAAAIAAAAQABQACAAGAAcADAAAABAAEAAAAAAAARIQAAAAHAAAAAQAAAAAAAAABAAAAHdhaXQAAAAABAAEAAQAAAA=",
	time.Nanosecond: "/////xgCAAAQAAAAAAAKAAwABgAFAAgACgAAAAABBAAMAAAACAAIAAAABAAIAAAABAAAAAkAAAC0AQAAaAEAADgBAAAIAQAA3AAAALAAAACEAAAALAAAAAQA" +
		"AACA/v//AAABBRAAAAAUAAAABAAAAAAAAAABAAAAeQAAAAz///+k/v//AAABDBQAAAAYAAAABAAAAAEAAAAQAAAAAQAAAHYAAAA0////zP7//wAAAQMQAAAA" +
		"GAAAAAQAAAAAAAAABAAAAGl0ZW0AAAAAvv7//wAAAgD4/v//AAABBRAAAAAYAAAABAAAAAAAAAAEAAAAdG93bgAAAACI////IP///wAAAQoQAAAAFAAAAAQA" +
		"AAAAAAAAAgAAAGF0AAAO////AAACAEj///8AAAEIEAAAABQAAAAEAAAAAAAAAAMAAABkYXkANv///wAAAABw////AAABBhAAAAAcAAAABAAAAAAAAAAEAAAA" +
		"cGFpZAAAAAAEAAQABAAAAJz///8AAAEDEAAAABgAAAAEAAAAAAAAAAUAAABzaGFyZQAAAI7///8AAAIAyP///wAAAQcQAAAAIAAAAAQAAAAAAAAABQAAAHBy" +
		"aWNlAAAACAAMAAQACAAIAAAAEgAAAAIAAAAQABQACAAGAAcADAAAABAAEAAAAAAAARIQAAAAHAAAAAQAAAAAAAAABAAAAHdhaXQAAAYACAAGAAYAAAAAAAMA" +
		"AAAAAA==",
}

// asParquet writes the rows with Parquet's own types, and durations in that unit.
func asParquet(rows []purchase, unit time.Duration) string {
	type record struct {
		Wait   int64     `parquet:"wait"`
		Price  int64     `parquet:"price,decimal(2:18)"`
		Share  float64   `parquet:"share"`
		Paid   bool      `parquet:"paid"`
		Day    int32     `parquet:"day,date"`
		At     int64     `parquet:"at,timestamp(microsecond),dict"`
		Town   string    `parquet:"town"`
		Vector []float64 `parquet:"v,list"`
		Class  string    `parquet:"y"`
	}
	var records []record
	for _, p := range rows {
		records = append(records, record{
			Wait: int64(p.wait / unit), Price: int64(math.Round(100 * p.price)), Share: p.share, Paid: p.paid,
			Day: int32(p.day.Unix() / 86400), At: p.at.UnixMicro(), Town: p.town, Vector: p.vector[:], Class: p.class,
		})
	}
	var b bytes.Buffer
	return check.Must(&b, parquet.Write(&b, records, parquet.KeyValueMetadata("ARROW:schema", arrowSchemas[unit]))).String()
}

// asNumbers writes the features that the rows should give, worked out apart from the readers.
func asNumbers(rows []purchase) string {
	return textFormats["CSV"].write(rows, func(p purchase) []string {
		return p.cells(fmt.Sprint(p.wait.Hours()/24), fmt.Sprint(p.price), fmt.Sprint(p.share),
			p.either("1", "0"), fmt.Sprint(p.day.Unix()/86400), fmt.Sprint(float64(p.at.UnixMilli())/86400e3))
	})
}

// everyWriting returns the rows in every format and spelling, by its name.
func everyWriting(rows []purchase) map[string]string {
	files := map[string]string{"ARFF": arffFormat.write(rows, spellings["ISO"])}
	for format, f := range textFormats {
		for name, spell := range spellings {
			files[format+", "+name] = f.write(rows, spell)
		}
	}
	for unit := range arrowSchemas {
		files[fmt.Sprint("Parquet, ", unit)] = asParquet(rows, unit)
	}
	return files
}
