package model

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// unseenClasses records the labels that are none of a model's classes.
type unseenClasses struct {
	rows    int
	names   []string // the first few
	hasMore bool
	// err is the refusal of the first. It is the answer if no label is a class, since the labels
	// are then placeholders, or coded in another way.
	err error
}

func (u *unseenClasses) addName(name string) {
	const mostNamed = 20
	switch {
	case slices.Contains(u.names, name):
	case len(u.names) < mostNamed:
		u.names = append(u.names, name)
	default:
		u.hasMore = true
	}
}

func (u unseenClasses) String() string {
	names := cell.List(slices.Sorted(slices.Values(u.names)))
	if u.hasMore {
		names += " and more"
	}
	if u.rows == 1 {
		return "1 row has a class that training did not see: " + names
	}
	return fmt.Sprintf("%d rows have a class that training did not see: %s", u.rows, names)
}

// withoutUnseen returns the part's rows whose label is one of the model's classes, and counts the
// others in the group.
func (t *Meter) withoutUnseen(g *meteredGroup, part data.Part) (data.Part, error) {
	encoding := t.e.encodingOf(g.objective)
	if !encoding.HasClasses() {
		return part, nil
	}
	_, refusal := encoding.Encode(part)
	if refusal == nil { // as in nearly every block
		return part, nil
	}
	t.unseen.err = cmp.Or(t.unseen.err, refusal)

	isUnseen, names, err := encoding.Unseen(part, part.Labels.Values, part.Labels.Text)
	if err != nil {
		return part, err
	}
	for _, name := range names {
		t.unseen.addName(name)
	}
	for row, unseen := range isUnseen {
		if !unseen {
			continue
		}
		weight := 1.0
		if part.Weights != nil {
			weight = part.Weights.Values[row]
		}
		t.unseen.rows++
		g.tally.unseenRows++
		g.tally.unseenWeight += weight
	}
	return withoutRows(part, func(row int) bool { return isUnseen[row] })
}
