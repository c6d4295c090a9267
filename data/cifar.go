package data

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// A CIFAR-10 record is a label from 0 to 9 and 3×32×32 bytes. There is no header.
const (
	cifarPixels = 3072
	cifarRecord = 1 + cifarPixels
)

// isCIFAR recognises a digit at the start of every record. Text may start with a
// tab, and IDX labels are digits too, so those are ruled out.
func isCIFAR(head []byte) bool {
	for at := 0; at < len(head); at += cifarRecord {
		if head[at] > 9 {
			return false
		}
	}
	control := func(r rune) bool { return r < '\t' }
	return len(head) >= cifarRecord && (!isIDX(head) || head[4] > 0 && (len(head)%cifarRecord == 0 || len(head) == sniffBytes)) &&
		utf16Order(head) == nil && bytes.ContainsFunc(head, control)
}

func (f *frame) readCIFAR(s *stream) error {
	const perPiece = 32
	record, labels := make([]byte, cifarRecord), &Column{}
	var p piece
	for done := false; !done; {
		for p.reset(false, cifarPixels); p.rows < perPiece && !done; {
			switch n, err := io.ReadFull(s, record); {
			case errors.Is(err, io.EOF):
				done = true
				continue
			case errors.Is(err, io.ErrUnexpectedEOF):
				return fmt.Errorf("it is truncated: CIFAR-10 record %d has %d of its %d bytes", len(labels.Values)+1, n, cifarRecord)
			case err != nil:
				return err
			case record[0] > 9:
				return fmt.Errorf("CIFAR-10 record %d has the label %d, not a digit", len(labels.Values)+1, record[0])
			}
			labels.Values, p.values = append(labels.Values, float64(record[0])), append(p.values, make([]float64, cifarPixels)...)
			convert(p.values[p.rows*cifarPixels:], record[1:])
			p.rows++
		}
		if p.rows > 0 {
			stored, err := f.reserve(&p, p.compact(), max(0, float64(s.size)/cifarRecord/perPiece), f.Limits)
			if err != nil {
				return err
			}
			stored.fill(&p)
		}
	}
	f.labels = labels
	label, group, err := f.numberColumns(cifarPixels)
	if err != nil {
		return err
	}
	return f.takeColumns(label, group, nil)
}
