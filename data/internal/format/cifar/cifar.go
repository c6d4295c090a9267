// Package cifar reads CIFAR-10's binary files.
package cifar

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/source"
	"github.com/asmop-go/asmop/data/internal/table"
)

// Format is CIFAR-10.
var Format = format.Format{Sniff: sniff, Read: read}

// A record is a label from 0 to 9 and 3×32×32 bytes. There is no header.
const (
	pixels     = 3072
	recordSize = 1 + pixels
)

// sniff recognises a digit at the start of every record. Text may start with a tab, so
// that is ruled out. So is a vector of digits behind a header of two zeros, a type and a
// big-endian length, unless the length is absurd and the size is right.
func sniff(in *format.Input) bool {
	head := in.Head
	for at := 0; at < len(head); at += recordSize {
		if head[at] > 9 {
			return false
		}
	}
	if len(head) < recordSize || source.IsUTF16(head) {
		return false
	}
	headed := head[0] == 0 && head[1] == 0 && head[2] >= 8 && head[2] <= 14 && head[3] >= 1 && head[3] <= 5
	return (!headed || head[4] > 0 && (len(head)%recordSize == 0 || len(head) == source.SniffBytes)) &&
		bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' })
}

func read(in *format.Input) (*table.Table, error) {
	const perBatch = 32
	labels := &table.Column{}
	t, record := &table.Table{Apart: []*table.Column{labels}, Target: labels}, make([]byte, recordSize)
	var p table.Batch
	for done := false; !done; {
		for p.Reset(false, pixels, 1); p.Rows < perBatch && !done; {
			switch n, err := io.ReadFull(in, record); {
			case errors.Is(err, io.EOF):
				done = true
				continue
			case errors.Is(err, io.ErrUnexpectedEOF):
				return nil, fmt.Errorf("it is truncated: CIFAR-10 record %d has %d of its %d bytes", t.Rows+p.Rows+1, n, recordSize)
			case err != nil:
				return nil, err
			case record[0] > 9:
				return nil, fmt.Errorf("CIFAR-10 record %d has the label %d, not a digit", t.Rows+p.Rows+1, record[0])
			}
			p.Apart[0], p.Values = append(p.Apart[0], float64(record[0])), append(p.Values, make([]float64, pixels)...)
			table.Slice[uint8](record).Get(p.Values[p.Rows*pixels:], 1)
			p.Rows++
		}
		if p.Rows > 0 {
			if err := t.Append(&p, max(0, float64(in.Size)/recordSize/perBatch), in.Limits); err != nil {
				return nil, err
			}
		}
	}
	return t, nil
}
