package main

import (
	"io"

	"github.com/asmop-go/asmop/internal/model/jsonfill"
)

// A printer is a command's report. Its exported fields are its JSON, and print writes it for people.
type printer interface{ print(t table) error }

// A wideReport has arrays with an element for each feature. There may be millions, so
// they are written piece by piece rather than encoded in memory.
type wideReport interface{ arrays() []jsonfill.Array }

// printReport writes a report as one JSON object, or for people.
func printReport(w io.Writer, r printer, asJSON bool) error {
	if asJSON {
		var arrays []jsonfill.Array
		if wide, ok := r.(wideReport); ok {
			arrays = wide.arrays()
		}
		return jsonfill.Write(w, r, "", arrays...)
	}
	t := newTable(w)
	if err := r.print(t); err != nil {
		return err
	}
	return t.Flush()
}
