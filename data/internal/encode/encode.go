// Package encode is the last stage of reading. It gives a table's columns their roles,
// learns or applies a schema, deals with missing values, and chooses the matrix's storage.
//
// A caller takes these steps:
//
//  1. [Encoder.NewFile] makes a [File] for each input.
//  2. A format that has named columns calls [File.Select] with its header. That assigns the
//     roles (roles.go), and tells the format which type to read each column as (select.go, kinds.go).
//  3. [File.Take] receives the table that the format has read, and checks its columns (review.go).
//     [Encoder.PoolIrregular] then says which files must take these steps again (irregular.go).
//  4. [Encoder.Encode] learns a schema from all the files, unless it was given one (learn.go).
//     It maps each file's columns to the schema's features (mapping.go), and builds the
//     matrices (set.go).
package encode

import (
	"errors"
	"fmt"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/sys/peers"
	"github.com/asmop-go/asmop/kernels"
)

var errNoFeatures = errors.New("it has no feature columns; if it is a table, --delimiter says what separates them")

// An Encoder gives several files the same features. Its fields are those of data.Options.
type Encoder struct {
	// Schema is the schema to apply. If it is nil, one is learned from the files.
	Schema  *schema.Schema
	Missing schema.Missing
	Peers   peers.Group
	Limits  limit.Limits
	Threads int
	// InPieces says that Encode will be called for each piece of each file; see pieces.go.
	InPieces bool

	// asText says why each of some columns is text in every file; see irregular.go.
	asText map[string]string

	// What the calls of Encode share.
	unseen  unseenValues
	groups  groupSpellings
	indices *indexMap
}

// A Set is an encoded file. Its fields are those of data.Set, except that Groups has one
// element for each group column.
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

// Encode returns a set for each file, and the schema that they share. It uses up the files'
// tables, whose memory becomes the matrices or is released. With peers, every process must
// call it, with the same number of files.
func (e *Encoder) Encode(files []*File) ([]Set, *schema.Schema, error) {
	shardsByFile, err := poolOutlines(files, e.Peers)
	if err != nil {
		return nil, nil, err
	}
	outlines := slices.Concat(shardsByFile...)
	s := e.Schema
	if s == nil {
		s, err = learnSchema(outlines, e.Missing)
		if err != nil {
			return nil, nil, err
		}
		nameSoleGroup(s)
		warnOfClasses(files)
	}
	e.groups.align(files, outlines)
	mappings, err := e.mapFiles(files, s)
	if err != nil {
		return nil, nil, err
	}
	sets := make([]Set, len(files))
	for i, f := range files {
		switch {
		case f.Rows > 0:
			sets[i], err = mappings[0].buildSet(e.Peers != nil)
			mappings = mappings[1:]
		case f.Before > 0: // the last piece held only a row of totals
			sets[i], err = emptySet(s, outline{Schema: *s})
		default:
			f.warn("this shard has no rows")
			sets[i], err = emptySet(s, shardsByFile[i][0])
		}
		if err == nil {
			err = f.reportAtEnd()
		}
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return sets, s, nil
}

// mapFiles returns a mapping for each file that has rows. If the schema is being learned under
// MissingMean, it also records the columns' means there.
func (e *Encoder) mapFiles(files []*File, s *schema.Schema) (mappings []*mapping, err error) {
	for _, f := range files {
		if f.Rows == 0 {
			continue
		}
		m, err := e.newMapping(f, s)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
		mappings = append(mappings, m)
		e.unseen.add(m)
	}
	if e.Schema == nil && e.Missing == schema.MissingMean {
		err = learnMeans(mappings, s, e.Peers)
	}
	if !e.InPieces {
		e.WarnOfUnseen()
	}
	return mappings, err
}

// emptySet returns the set of a shard without rows. It has labels, groups and weights, all
// empty, if the shard that like describes has them.
func emptySet(s *schema.Schema, like outline) (set Set, err error) {
	if like.Labelled {
		set.Labels = &table.Column{}
	}
	for range like.Schema.GroupColumns() {
		set.Groups = append(set.Groups, &table.Column{})
	}
	if like.Schema.Weight != "" {
		set.Weights = &table.Column{}
	}
	set.X, err = kernels.NewDense[uint8](0, s.Names().Len(), nil)
	return set, err
}
