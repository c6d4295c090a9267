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

// part reads four streams side by side, which is up to a third faster than one.
func (r *Reader) part(i int) {
	parts := len(r.folds)
	if r.batch == nil {
		share := (len(r.data)/parts + 255) &^ 255
		from, to := min(i*share, len(r.data)), min((i+1)*share, len(r.data))
		quarter := (to - from) / 4 &^ 63
		starts := []int{from, from + quarter, from + 2*quarter, from + 3*quarter}
		r.folds[i] = r.read(starts, nil, quarter) ^ words(r.data[from+4*quarter:to])
		return
	}
	var fold uint64
	var starts, ahead [4]int
	rows := r.batch[len(r.batch)*i/parts : len(r.batch)*(i+1)/parts]
	for ; len(rows) >= 4; rows = rows[4:] {
		for k := range starts {
			starts[k], ahead[k] = rows[k]*r.rowBytes, rows[min(k+4, len(rows)-1)]*r.rowBytes
		}
		fold ^= r.read(starts[:], ahead[:], r.rowBytes)
	}
	for _, row := range rows {
		fold ^= words(r.data[row*r.rowBytes:][:r.rowBytes])
	}
	r.folds[i] = fold
}

// read folds n bytes from each of four starts, and prefetches as many from ahead
// unless that is nil.
func (r *Reader) read(starts, ahead []int, n int) uint64 {
	fold, done := readLines(r.data, starts, ahead, n)
	for _, start := range starts {
		fold ^= words(r.data[start+done : start+n])
	}
	return fold
}

func words(data []byte) (fold uint64) {
	for ; len(data) >= 8; data = data[8:] {
		fold ^= binary.LittleEndian.Uint64(data)
	}
	return fold
}
