package bench

import (
	"io"
	"math/rand/v2"

	"github.com/parquet-go/parquet-go"

	"github.com/asmop-go/asmop/internal/test/check"
)

// A censusRecord has the columns of the file csv-census, which is shaped like the Adult census
// table: a label, six numbers and eight text columns.
type censusRecord struct {
	Y                      int32 `parquet:"y"`
	A, B, C, D, E, F       float64
	S, T, U, V, W, X, Q, Z string `parquet:",dict"`
}

func newCensusRecord(rng *rand.Rand, _ int) censusRecord {
	r := censusRecord{Y: rng.Int32N(2)}
	for _, number := range []*float64{&r.A, &r.B, &r.C, &r.D, &r.E, &r.F} {
		*number = shortValue(rng)
	}
	for _, text := range []*string{&r.S, &r.T, &r.U, &r.V, &r.W, &r.X, &r.Q, &r.Z} {
		*text = censusLevel(rng)
	}
	return r
}

type embeddingRecord struct {
	Y int32     `parquet:"y"`
	X []float32 `parquet:"x,list"`
}

func newEmbeddingRecord(rng *rand.Rand, cols int) embeddingRecord {
	r := embeddingRecord{Y: rng.Int32N(2), X: make([]float32, cols)}
	for j := range r.X {
		r.X[j] = float32(rng.NormFloat64())
	}
	return r
}

// parquetOf writes records with Snappy, as pandas and Spark do.
func parquetOf[T censusRecord | embeddingRecord](record func(rng *rand.Rand, cols int) T) writer {
	return func(out io.Writer, rng *rand.Rand, rows, cols int) {
		w := parquet.NewGenericWriter[T](out, parquet.Compression(&parquet.Snappy))
		for range rows {
			check.Must(w.Write([]T{record(rng, cols)}))
		}
		check.Must(w, w.Close())
	}
}
