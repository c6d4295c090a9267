package peer

import (
	"encoding/binary"
	"runtime"

	"github.com/asmop-go/asmop/internal/compute/team"
)

// A Reader does nothing but load a batch's bytes, on GOMAXPROCS threads. No
// kernel can be faster.
type Reader struct {
	job       team.Job
	data      []byte
	rowBytes  int
	batch     []int
	checksums []uint64 // one for each thread
}

// NewReader returns a reader of the rows in data.
func NewReader(data []byte, rowBytes int) *Reader {
	r := &Reader{data: data, rowBytes: rowBytes, checksums: make([]uint64, runtime.GOMAXPROCS(0))}
	r.job.Do = r.part
	return r
}

// Read returns a checksum: the exclusive or of the batch's 8-byte words. A nil batch is all rows.
func (r *Reader) Read(batch []int) (checksum uint64) {
	r.batch = batch
	r.job.Run(len(r.checksums), 0)
	for _, f := range r.checksums {
		checksum ^= f
	}
	return checksum
}

// part reads thread i's share. It reads four streams side by side, which is up to a third
// faster than one: four quarters of the share, or four rows of a batch.
func (r *Reader) part(i int) {
	parts := len(r.checksums)
	if r.batch == nil {
		share := (len(r.data)/parts + 255) &^ 255 // a multiple of four cache lines
		from, to := min(i*share, len(r.data)), min((i+1)*share, len(r.data))
		quarter := (to - from) / 4 &^ 63
		starts := []int{from, from + quarter, from + 2*quarter, from + 3*quarter}
		r.checksums[i] = r.read(starts, nil, quarter) ^ xorWords(r.data[from+4*quarter:to])
		return
	}
	var checksum uint64
	var starts, ahead [4]int
	rows := r.batch[len(r.batch)*i/parts : len(r.batch)*(i+1)/parts]
	for ; len(rows) >= 4; rows = rows[4:] {
		for k := range starts {
			starts[k] = rows[k] * r.rowBytes
			ahead[k] = rows[min(k+4, len(rows)-1)] * r.rowBytes
		}
		checksum ^= r.read(starts[:], ahead[:], r.rowBytes)
	}
	for _, row := range rows {
		checksum ^= xorWords(r.data[row*r.rowBytes:][:r.rowBytes])
	}
	r.checksums[i] = checksum
}

// read returns the checksum of n bytes from each of four offsets in starts. It prefetches as
// many from each offset in ahead, unless that is nil.
func (r *Reader) read(starts, ahead []int, n int) uint64 {
	checksum, done := readLines(r.data, starts, ahead, n)
	for _, start := range starts {
		checksum ^= xorWords(r.data[start+done : start+n])
	}
	return checksum
}

// xorWords returns the exclusive or of data's whole 8-byte words.
func xorWords(data []byte) (checksum uint64) {
	for ; len(data) >= 8; data = data[8:] {
		checksum ^= binary.LittleEndian.Uint64(data)
	}
	return checksum
}
