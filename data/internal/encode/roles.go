package encode

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/data/internal/table"
)

// Roles name the columns that are not plain features, as data.Options does.
type Roles struct {
	Label, Group, Weight        string
	Drop, Text, Features, Carry []string
	// OwnLabels says that the labels come from elsewhere.
	OwnLabels bool
	// OnlyLabels says that the file holds the labels of another.
	OnlyLabels bool
}

// A role is what a file's column is for. A column without any is passed over.
type role uint8

const (
	asFeature role = 1 << iota
	asLabel
	asGroup
	asWeight
	asCarried
	asDropped
)

var roleFlags = map[role]string{asFeature: "--features", asLabel: "--label", asGroup: "--group", asWeight: "--weight", asCarried: "--carry", asDropped: "--drop"}

// clashes lists the roles that cannot go with each.
var clashes = map[role]role{asLabel: asFeature | asWeight | asDropped, asDropped: asGroup | asWeight}

// OwnLabel is the name of labels that are no column, as those of LIBSVM or of a file of their own.
const OwnLabel = "label"

// A casting gives a file's columns their roles.
type casting struct {
	*File
	names []string
	roles []role // that the flags give
	err   error
}

// claim gives a role to the columns that a flag names, and returns their names.
func (c *casting) claim(r role, wanted ...string) (names []string) {
	if r&(asFeature|asDropped) != 0 {
		wanted = expandLists(c.names, wanted)
	}
	for _, name := range wanted {
		if name == "" {
			continue
		}
		i, err := findColumn(c.names, roleFlags[r], name)
		if s := c.side(name); err != nil && s != nil && r&(asFeature|asDropped) == 0 {
			c.err, names = cmp.Or(c.err, c.readSide(s, r)), append(names, s.Name)
			continue
		}
		if err != nil && r == asGroup && c.isOwnLabel(name) {
			names = append(names, OwnLabel)
			continue
		}
		if c.err = cmp.Or(c.err, c.withSides(err, roleFlags[r], name)); err != nil || c.roles[i]&r != 0 {
			continue
		}
		for other, flag := range roleFlags {
			if c.roles[i]&other != 0 && (clashes[r]&other != 0 || clashes[other]&r != 0) {
				c.err = cmp.Or(c.err, fmt.Errorf("%s and %s both name the column %q", flag, roleFlags[r], c.names[i]))
			}
		}
		c.roles[i], names = c.roles[i]|r, append(names, c.names[i])
	}
	return names
}

// isOwnLabel reports whether a name stands for labels that are no column.
func (f *File) isOwnLabel(name string) bool {
	name = strings.TrimSpace(name)
	return f.labelName == "" && (name == OwnLabel || name == "y")
}

// assignRoles applies the options, and the schema if there is one, to the columns.
func (f *File) assignRoles(names []string) ([]role, error) {
	if err := f.limits.CheckColumns(uint64(len(names))); err != nil {
		return nil, err
	}
	f.width = len(names)
	c, s := casting{File: f, names: names, roles: make([]role, len(names))}, cmp.Or(f.schema, &Schema{})
	present := func(name string) string {
		if slices.Contains(names, name) || f.side(name) != nil {
			return name
		}
		return ""
	}
	label := f.Label
	if label == "" && !f.OwnLabels {
		label = present(s.Label)
	}
	if f.Target != nil && present(label) == "" && f.isOwnLabel(label) {
		label = ""
	}
	f.labelName = cmp.Or(c.claim(asLabel, label)...)
	if f.groupNames = c.claim(asGroup, splitNames(names, f.Group)...); f.Group == "" {
		f.groupNames = f.schemaGroups(func(name string) bool { return c.claim(asGroup, present(name)) != nil })
	}
	f.weightName = cmp.Or(c.claim(asWeight, cmp.Or(f.Weight, present(s.Weight)))...)
	f.dropped, f.carried = c.claim(asDropped, splitNames(names, f.Drop...)...), c.claim(asCarried, splitNames(names, f.Carry...)...)
	if f.schema != nil {
		return c.roles, cmp.Or(c.applySchema(), c.err)
	}
	f.picked = c.claim(asFeature, splitNames(names, f.Features...)...)
	for j, r := range c.roles {
		if r&asDropped != 0 { // even from among the listed features
			c.roles[j] &^= asFeature
		} else if f.picked == nil && r&^asCarried == 0 {
			c.roles[j] |= asFeature
		}
	}
	return c.roles, c.err
}

// schemaGroups returns the schema's group columns, or none unless the file has them all.
func (f *File) schemaGroups(has func(name string) bool) (names []string) {
	if f.schema == nil {
		return nil
	}
	for _, name := range f.schema.Groups {
		switch {
		case name == cmp.Or(f.schema.Label, OwnLabel):
			name = cmp.Or(f.labelName, OwnLabel)
		case !has(name):
			return nil
		}
		names = append(names, name)
	}
	return names
}

// applySchema makes the schema's fields the features, and checks that none is absent.
func (c *casting) applySchema() error {
	s := c.schema
	features, err := s.locate(c.names)
	if err == nil && !s.Named && len(c.names) < s.Width {
		c.warn("it has one column fewer than the model was fitted on; taking that to be the label, column %s", s.Label)
	}
	for _, j := range features {
		for _, r := range []role{asLabel, asDropped} {
			if c.roles[j]&r != 0 {
				return fmt.Errorf("%s names the column %q, which is one of the model's features", roleFlags[r], c.names[j])
			}
		}
		c.roles[j] |= asFeature
	}
	return err
}

// selectIndexed checks that the roles name indices, or the header's other columns.
func (f *File) selectIndexed(h table.Header) (table.Selection, error) {
	if f.Label != "" && !f.isOwnLabel(f.Label) || len(f.Text) > 0 {
		return table.Selection{}, errors.New("a LIBSVM file has its own label and only numbers, so --label and --text do not apply")
	}
	f.groupNames, f.dropped, f.picked, f.carried = splitNames(nil, f.Group), splitNames(nil, f.Drop...), splitNames(nil, f.Features...), splitNames(nil, f.Carry...)
	if f.weightName = f.Weight; f.Weight == "" && f.schema != nil {
		f.weightName = f.schema.Weight
	}
	if f.Group == "" {
		f.groupNames = f.schemaGroups(func(string) bool { return true })
	}
	for k, name := range f.groupNames {
		if f.isOwnLabel(name) {
			f.groupNames[k] = OwnLabel
		}
	}
	for _, name := range slices.Concat(f.apartNames(), f.dropped, f.picked) {
		if n, err := strconv.Atoi(name); !slices.Contains(h.Names, name) && (err != nil || n < 0 || strconv.Itoa(n) != name) {
			return table.Selection{}, fmt.Errorf("%q is no feature index; a LIBSVM file's columns are numbers as written, or qid", name)
		}
	}
	specs := make([]table.Spec, len(h.Names))
	for j, name := range h.Names {
		if slices.Contains(f.apartNames(), name) {
			specs[j] = table.Spec{Name: name, Type: table.Number, Apart: true}
		}
	}
	return table.Selection{Specs: specs}, nil
}

// apartNames returns the columns that are wanted on their own.
func (f *File) apartNames() []string {
	names := slices.Concat([]string{f.labelName, f.weightName}, f.groupNames, f.carried)
	return slices.DeleteFunc(names, func(name string) bool { return name == "" || name == OwnLabel && f.isOwnLabel(name) && !f.named })
}
