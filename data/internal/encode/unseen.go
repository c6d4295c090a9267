package encode

import (
	"maps"
	"slices"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// unseenValues collects the levels and the LIBSVM indices that files have and the schema lacks.
type unseenValues struct {
	values     map[string]bool
	overflowed bool                             // there were more than it keeps
	warn       func(format string, args ...any) // of the first file that has any
}

func (u *unseenValues) add(m *mapping) {
	const mostKept = 10_000 // a column of identifiers would otherwise take memory for every row
	if m.unseen == nil {
		return
	}
	if u.values == nil {
		u.values = map[string]bool{}
		u.warn = m.warn
	}
	if len(u.values) >= mostKept {
		u.overflowed = true
		return
	}
	for _, value := range m.unseen {
		u.values[value] = true
	}
}

// WarnOfUnseen gives one warning for all that the files have and the schema lacks. Encode calls
// it, unless InPieces is set.
func (e *Encoder) WarnOfUnseen() {
	if e.unseen.values == nil {
		return
	}
	list := cell.List(slices.Sorted(maps.Keys(e.unseen.values)))
	if e.unseen.overflowed {
		list += " at least"
	}
	e.unseen.warn("unseen in training, and so without effect: %s", list)
	e.unseen = unseenValues{}
}
