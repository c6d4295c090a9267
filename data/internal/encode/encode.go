// Package encode is the last stage of reading. It gives a table's columns their roles,
// learns or applies a schema, deals with missing values, and chooses the matrix's storage.
package encode

import (
	"errors"
	"fmt"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/limit"
	"github.com/asmop-go/asmop/internal/peers"
	"github.com/asmop-go/asmop/kernels"
)

var errNoFeatures = errors.New("it has no feature columns; if it is a table, --delimiter says what separates them")

// An Encoder gives several files the same features.
type Encoder struct {
	// Schema is applied, or else learned from the files.
	Schema  *Schema
	Missing Policy
	Peers   peers.Group
	Limits  limit.Limits
	Threads int
}

// A Set is an encoded file, as data.Set describes it.
type Set struct {
	X               *kernels.Matrix
	Labels, Weights *table.Column
	Groups, Carried []*table.Column
	Kept            []int
	// Filled are the cells of X that hold their column's mean, in the order of the rows.
	Filled []Cell
}

// A Cell is a place in a matrix.
type Cell struct{ Row, Column int }

// Encode returns the files' sets, and their schema.
func (e *Encoder) Encode(files []*File) (sets []Set, schema *Schema, err error) {
	outlines, err := poolOutlines(files, e.Peers)
	if schema = e.Schema; err == nil && schema == nil {
		schema, err = learnSchema(slices.Concat(outlines...), e.Missing)
	}
	if err != nil {
		return nil, nil, err
	}
	alignGroups(files, slices.Concat(outlines...))
	mappings, err := e.mapFiles(files, schema)
	if err != nil {
		return nil, nil, err
	}
	sets = make([]Set, len(files))
	for i, f := range files {
		if f.Rows == 0 {
			f.warn("this shard has no rows")
			sets[i], err = emptySet(schema, outlines[i][0])
		} else {
			sets[i], err = mappings[0].set(e.Peers != nil)
			mappings = mappings[1:]
		}
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return sets, schema, nil
}

// mapFiles returns a mapping for each file that has rows, and completes the schema.
func (e *Encoder) mapFiles(files []*File, schema *Schema) (mappings []*mapping, err error) {
	for _, f := range files {
		if f.Rows == 0 {
			continue
		}
		m, err := newMapping(f, schema)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
		mappings = append(mappings, m)
	}
	if e.Schema == nil && e.Missing == UseMeans {
		err = learnMeans(mappings, schema, e.Peers)
	}
	warnOfUnseen(mappings)
	return mappings, err
}

// emptySet returns the set of a shard without rows, shaped like another shard.
func emptySet(schema *Schema, like outline) (set Set, err error) {
	if like.Labelled {
		set.Labels = &table.Column{}
	}
	for range like.Schema.Groups {
		set.Groups = append(set.Groups, &table.Column{})
	}
	if like.Schema.Weight != "" {
		set.Weights = &table.Column{}
	}
	set.X, err = kernels.NewDense[uint8](0, schema.Names().Len(), nil)
	return set, err
}
