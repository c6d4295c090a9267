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
	if len(t.e.PerClass) == 0 && !g.objective.Signed {
		return part, nil
	}
	_, err := t.e.labels(g.objective, part)
	if err == nil {
		return part, nil
	}
	t.unseen.err = cmp.Or(t.unseen.err, err)

	var kept []int
	isClass := map[float64]bool{}
	for i, label := range part.Labels.Values {
		if _, tried := isClass[label]; !tried {
			isClass[label] = t.isClass(g.objective, part, i)
			if !isClass[label] {
				t.unseen.addName(part.Labels.Text(i))
			}
		}
		if isClass[label] {
			kept = append(kept, i)
			continue
		}
		weight := 1.0
		if part.Weights != nil {
			weight = part.Weights.Values[i]
		}
		t.unseen.rows++
		g.unseenRows++
		g.unseenWeight += weight
	}
	return pickRows(part, kept)
}

// isClass reports whether the label of one row of a part is a class of the objective.
func (t *Meter) isClass(o Objective, part data.Part, row int) bool {
	label := *part.Labels
	label.Values = label.Values[row : row+1]
	part.Labels = &label
	_, err := t.e.labels(o, part)
	return err == nil
}
