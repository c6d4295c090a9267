package encode

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Roles name the columns that are not plain features, as data.Options does.
type Roles struct {
	Label, Group, Weight        string
	Drop, Text, Features, Carry []string
	// Counts says that no label may be negative, and Amounts, with it, that none may be 0 either.
	Counts, Amounts bool
	// HasLabelFile says that the labels come from a separate file, so that a schema's label
	// column is not looked for in this one.
	HasLabelFile bool
	// CarryText carries a column as the file spells it, even if it has another role too.
	CarryText bool
	// HasGroupFile says that a separate file holds groups, which [File.AddGroups] will receive.
	HasGroupFile bool
	// IsCompanion says that the file holds the labels or the groups of another, and nothing else.
	IsCompanion bool
}

// A role says what a file's column is for. Roles are bits, since a column can have several.
// A column without any is ignored.
type role uint8

const (
	asFeature role = 1 << iota
	asLabel
	asGroup
	asWeight
	asCarried
	asDropped
)

// roleFlags gives the flag that assigns each role, for messages.
var roleFlags = map[role]string{
	asFeature: "--features",
	asLabel:   "--label",
	asGroup:   "--group",
	asWeight:  "--weight",
	asCarried: "--carry",
	asDropped: "--drop",
}

// clashes gives, for a role, the roles that the same column cannot also have. Each pair is
// listed once, and holds both ways.
var clashes = map[role]role{
	asLabel:   asFeature | asWeight | asDropped,
	asDropped: asGroup | asWeight,
}

// OwnLabel is the name by which flags and schemas refer to labels that are not one of the
// file's columns, such as LIBSVM's, or those in a separate file.
const OwnLabel = "label"

// A roleAssigner gives a file's columns their roles, one flag at a time.
type roleAssigner struct {
	*File
	names features.Names // of the columns
	roles []role         // of each column, so far
	err   error          // the first error
}

// fail records err, unless it is nil or there is an earlier error.
func (c *roleAssigner) fail(err error) { c.err = cmp.Or(c.err, err) }

// claim gives a role to the columns that its flag names, and returns the names that the file
// has for them. It ignores empty names and repeats.
func (c *roleAssigner) claim(r role, wanted ...string) (names []string) {
	aboutFeatures := r&(asFeature|asDropped) != 0
	if aboutFeatures || r == asCarried {
		wanted = expandLists(c.names.Stored(), wanted)
	}
	for _, name := range wanted {
		if name == "" {
			continue
		}
		i, err := findColumn(c.names, roleFlags[r], name)
		side := c.side(name)
		switch {
		case err != nil && side != nil && !aboutFeatures:
			c.fail(c.readSide(side, r))
			names = append(names, side.Name)
		case err != nil && r == asDropped && c.isFeatureArray(name):
			c.fail(fmt.Errorf("--drop names the array %q, which the features come from", name))
		case err != nil && r == asDropped && side != nil:
			// An array beside the matrix gives no features, so there is nothing to leave out.
		case err != nil && r == asGroup && c.isOwnLabel(name):
			names = append(names, OwnLabel)
		case err != nil:
			c.fail(c.withSides(err, roleFlags[r], name))
		case c.roles[i]&r == 0:
			c.fail(c.checkClashes(i, r))
			c.roles[i] |= r
			names = append(names, c.names.At(i))
		}
	}
	return names
}

// checkClashes returns an error if column i has a role that cannot go with r.
func (c *roleAssigner) checkClashes(i int, r role) error {
	for other := asFeature; other <= asDropped; other <<= 1 {
		if c.roles[i]&other != 0 && (clashes[r]&other != 0 || clashes[other]&r != 0) {
			return fmt.Errorf("%s and %s both name the column %q", roleFlags[other], roleFlags[r], c.names.At(i))
		}
	}
	return nil
}

// ifPresent returns name if the file has such a column, and otherwise "". It is for the
// columns that a schema names but a later file may lack.
func (c *roleAssigner) ifPresent(name string) string {
	if c.names.Index(name) >= 0 || c.side(name) != nil {
		return name
	}
	return ""
}

// isOwnLabel reports whether a name stands for labels that are not one of the file's columns.
// They go by OwnLabel, and by "y" as in a .npz file.
func (f *File) isOwnLabel(name string) bool {
	name = strings.TrimSpace(name)
	return f.labelName == "" && (name == OwnLabel || name == "y")
}

// assignRoles returns the role of each of the named columns, and records the names of the
// columns in each role. The options come first; the schema, if any, supplies what they omit.
func (f *File) assignRoles(columns features.Names) ([]role, error) {
	if err := f.limits.CheckColumns(uint64(columns.Len())); err != nil {
		return nil, err
	}
	f.width = columns.Len()
	c := roleAssigner{File: f, names: columns, roles: make([]role, f.width)}
	names := columns.Stored() // only these can hold a comma
	s := cmp.Or(f.schema, &schema.Schema{})

	label := f.Label
	if label == "" && !f.HasLabelFile {
		label = c.ifPresent(s.Label)
	}
	if f.Target != nil && c.ifPresent(label) == "" && f.isOwnLabel(label) {
		label = "" // it names the labels that the format has already found
	}
	f.labelName = cmp.Or(c.claim(asLabel, label)...)
	if f.Group != "" {
		f.groupNames = c.claim(asGroup, cell.SplitColumns(names, f.Group)...)
	} else {
		f.groupNames = f.schemaGroups(func(name string) bool { return c.claim(asGroup, c.ifPresent(name)) != nil })
	}
	weight := cmp.Or(f.Weight, c.ifPresent(s.Weight))
	f.weightName = cmp.Or(c.claim(asWeight, weight)...)
	f.dropped = c.claim(asDropped, cell.SplitColumns(names, f.Drop...)...)
	f.carried = c.claim(asCarried, cell.SplitColumns(names, f.Carry...)...)
	if f.schema != nil {
		err := c.applySchema()
		return c.roles, cmp.Or(err, c.err)
	}

	isArray := func(name string) bool { return f.isFeatureArray(name) || f.isDroppedArray(name) }
	f.listed = c.claim(asFeature, slices.DeleteFunc(cell.SplitColumns(names, f.Features...), isArray)...)
	for j, r := range c.roles {
		switch {
		case r&asDropped != 0: // --drop wins over --features
			c.roles[j] &^= asFeature
		case f.listed == nil && r&^asCarried == 0: // carrying a column does not keep it from being a feature
			c.roles[j] |= asFeature
		}
	}
	return c.roles, c.err
}

// schemaGroups returns the schema's group columns, or nil if has is false for one of them.
// A group that was the schema's label is this file's label, whatever that is called.
func (f *File) schemaGroups(has func(name string) bool) (names []string) {
	// A file of groups takes the place of the schema's columns, unless the schema had one too.
	if f.schema == nil || f.HasGroupFile != slices.Contains(f.schema.GroupColumns(), groupFileColumn) {
		return nil
	}
	for _, name := range f.schema.GroupColumns() {
		switch {
		case name == groupFileColumn:
			continue // AddGroups adds it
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
func (c *roleAssigner) applySchema() error {
	s := c.schema
	byPosition := !s.Named && !c.named
	if byPosition && !fitsWidth(s, c.width) {
		return fmt.Errorf("it has %d columns, but the model was fitted on %d without names", c.width, s.Width)
	}
	places, err := locate(s, c.names)
	if err == nil && byPosition && c.width < s.Width {
		c.warn("it has one column fewer than the model was fitted on; taking that to be the label, column %s", s.Label)
	}
	for _, j := range places {
		for _, r := range []role{asLabel, asDropped} {
			if c.roles[j]&r != 0 {
				return fmt.Errorf("%s names the column %q, which is one of the model's features", roleFlags[r], c.names.At(int(j)))
			}
		}
		c.roles[j] |= asFeature
	}
	return err
}

// apartNames returns the names of the columns that are wanted on their own: the label, the
// weight, the groups and the carried ones.
func (f *File) apartNames() []string {
	names := slices.Concat([]string{f.labelName, f.weightName}, f.groupNames, f.carried)
	return slices.DeleteFunc(names, func(name string) bool {
		isNoColumn := name == OwnLabel && f.isOwnLabel(name) && !f.named
		return name == "" || isNoColumn
	})
}
