package main

import (
	"fmt"
	"io"
	"os"
)

// isTerminal is a variable so that tests can stand in for a terminal.
var isTerminal = func(w io.Writer) bool {
	if e, ok := w.(*escaper); ok {
		w = e.Writer
	}
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// An escaper writes control characters as JSON does, so that no name from a file can
// command a terminal. Tabs and newlines pass, and so does a carriage return that ends a
// write, which redraws a progress bar.
type escaper struct {
	io.Writer
	lead bool // whether the last byte was held back, since it may begin a C1 control
}

func (e *escaper) Write(p []byte) (int, error) {
	const c1Lead = 0xc2 // in UTF-8
	out := make([]byte, 0, len(p))
	for i, b := range p {
		control := b < ' ' && b != '\n' && b != '\t' && (b != '\r' || i < len(p)-1) || b == 0x7f
		if e.lead && b >= 0x80 && b < 0xa0 {
			control = true
		} else if e.lead {
			out = append(out, c1Lead)
		}
		if e.lead = b == c1Lead; control {
			out = fmt.Appendf(out, `\u%04x`, b)
		} else if !e.lead {
			out = append(out, b)
		}
	}
	_, err := e.Writer.Write(out)
	return len(p), err
}
