package peer

import (
	"encoding/binary"
	"runtime"

	"github.com/asmop-go/asmop/internal/team"
)

// A Reader does nothing but load a batch's bytes, on GOMAXPROCS threads. No
// kernel can be faster.
type Reader struct {
	job      team.Job
	data     []byte
	rowBytes int
	batch    []int
	folds    []uint64
}

// NewReader returns a reader of the rows in data.
func NewReader(data []byte, rowBytes int) *Reader {
	r := &Reader{data: data, rowBytes: rowBytes, folds: make([]uint64, runtime.GOMAXPROCS(0))}
	r.job.Do = r.part
	return r
}

// Read returns the exclusive or of the batch's 8-byte words.
func (r *Reader) Read(batch []int) (fold uint64) {
	r.batch = batch
	r.job.Run(len(r.folds), 0)
	for _, f := range r.folds {
		fold ^= f
	}
	return fold
}

func (r *Reader) part(i int) {
	parts := len(r.folds)
	if r.batch == nil {
		share := (len(r.data)/parts + 255) &^ 255
		r.folds[i] = read(r.data[min(i*share, len(r.data)):min((i+1)*share, len(r.data))], nil)
		return
	}
	var fold uint64
	rows := r.batch[len(r.batch)*i/parts : len(r.batch)*(i+1)/parts]
	for k, row := range rows {
		next := rows[min(k+1+4096/r.rowBytes, len(rows)-1)]
		fold ^= read(r.data[row*r.rowBytes:][:r.rowBytes], r.data[next*r.rowBytes:][:r.rowBytes])
	}
	r.folds[i] = fold
}

// read folds data while it prefetches ahead, which is nil or as long as data.
func read(data, ahead []byte) uint64 {
	fold, done := readVectors(data, ahead)
	for data = data[done:]; len(data) >= 8; data = data[8:] {
		fold ^= binary.LittleEndian.Uint64(data)
	}
	return fold
}
