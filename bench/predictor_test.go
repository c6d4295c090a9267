package bench

import (
	"compress/gzip"
	"encoding/csv"
	"os"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

// BenchmarkPredictor scores the first rows of Adult one at a time.
func BenchmarkPredictor(b *testing.B) {
	path := check.Path(b, "ASMOP_TESTDATA", "adult.csv.gz")
	set := check.Must(data.Load([]string{path}, data.Options{Label: "classification"}))[0]
	_, cols := set.X.Dims()
	m := &model.Model{Coefficients: check.Normal(check.Rand(1), cols, 1), Schema: set.Schema}
	p := check.Must(m.Predictor())

	file := check.Must(os.Open(path))
	defer file.Close()
	reader := csv.NewReader(check.Must(gzip.NewReader(file)))
	reader.TrimLeadingSpace = true
	names := check.Must(reader.Read())
	records := make([]map[string]string, 256)
	rows := vec.Table(len(records), cols)
	for i := range records {
		records[i] = map[string]string{}
		for j, text := range check.Must(reader.Read()) {
			records[i][names[j]] = text
		}
		set.X.Row(rows[i], i)
	}
	b.Run("input=record", func(b *testing.B) {
		b.ReportAllocs()
		for i := 0; b.Loop(); i++ {
			check.Must(p.ScoreRecord(records[i%len(records)]))
		}
	})
	b.Run("input=row", func(b *testing.B) {
		b.ReportAllocs()
		for i := 0; b.Loop(); i++ {
			p.Score(rows[i%len(rows)])
		}
	})
}
