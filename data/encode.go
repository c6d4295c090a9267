package data

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

var (
	errEmpty      = errors.New("it is empty")
	errNoRows     = errors.New("it has no rows of data")
	errNoFeatures = errors.New("it has no feature columns; if it is a table, --delimiter says what separates them")
)

// encode turns frames into sets with the same features.
func encode(frames []*frame, opts *Options) ([]*Set, error) {
	outlines, err := poolOutlines(frames, opts.Peers)
	schema := opts.Schema
	if err == nil && schema == nil {
		schema, err = learnSchema(slices.Concat(outlines...))
	}
	if err != nil {
		return nil, err
	}
	encoders, err := newEncoders(frames, schema, opts)
	if err != nil {
		return nil, err
	}
	sets := make([]*Set, len(frames))
	for i, f := range frames {
		if f.rows == 0 {
			f.warn("this shard has no rows")
			sets[i], err = emptySet(f.name, schema, outlines[i][0])
		} else {
			sets[i], err = encoders[0].set()
			encoders = encoders[1:]
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.name, err)
		}
		sets[i].peers = opts.Peers
	}
	return sets, nil
}

// newEncoders returns one for each frame that has rows, and completes the schema.
func newEncoders(frames []*frame, schema *Schema, opts *Options) (encoders []*encoder, err error) {
	for _, f := range frames {
		if f.rows == 0 {
			continue
		}
		e, err := newEncoder(f, schema)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.name, err)
		}
		encoders = append(encoders, e)
	}
	if opts.Schema == nil && opts.Missing == MissingMean {
		err = learnMeans(encoders, schema, opts.Peers)
	}
	warnOfUnseen(encoders)
	return encoders, err
}

// An encoder maps one frame's columns to a schema's features.
type encoder struct {
	*frame
	schema   *Schema
	features int
	target   []int32           // each column's feature, or −1
	levels   map[int32][]int32 // for text columns, each level's feature, or −1
	unseen   []string          // what has no feature
	policy   Missing
}

func newEncoder(f *frame, s *Schema) (*encoder, error) {
	e := &encoder{frame: f, schema: s, levels: map[int32][]int32{}, policy: cmp.Or(f.Missing, s.Missing)}
	if f.fields == nil {
		return e, e.mapIndices()
	}
	e.target = slices.Repeat([]int32{-1}, len(f.fields))
	index := make(map[string]int32, len(f.fields))
	for j, field := range f.fields {
		index[field.name] = int32(j)
	}
	for field := range s.fields() {
		j, ok := index[field.Name]
		if !ok {
			return nil, errNoFeatures
		}
		if e.target[j] = int32(e.features); len(field.Levels) > 0 {
			if f.fields[j].levels == nil {
				return nil, fmt.Errorf("the model's column %q is text, and this file holds only numbers", field.Name)
			}
			e.mapLevels(j, field)
		}
		e.features += max(1, len(field.Levels))
	}
	return e, nil
}

func (e *encoder) mapLevels(j int32, field Field) {
	known := make(map[string]int32, len(field.Levels))
	for n, level := range field.Levels {
		known[level] = int32(e.features + n)
	}
	for _, level := range e.fields[j].levels {
		feature, ok := known[level]
		if !ok {
			feature, e.unseen = -1, append(e.unseen, field.Name+"="+level)
		}
		e.levels[j] = append(e.levels[j], feature)
	}
}

// mapIndices maps a LIBSVM file, which may be narrower or wider than the schema.
func (e *encoder) mapIndices() error {
	s := e.schema
	if s.Named || !s.LIBSVM && s.Label != "" || slices.ContainsFunc(s.Fields, func(f Field) bool { return f.Levels != nil }) {
		return fmt.Errorf("it is a LIBSVM file, but the model was fitted on a table")
	}
	if err := e.Limits.checkColumns(uint64(s.Width)); err != nil {
		return err
	}
	e.target = slices.Repeat([]int32{-1}, s.First+s.Width)
	for number := range s.numbers() {
		e.target[number] = int32(e.features)
		e.features++
	}
	for _, k := range e.blocks {
		if k.cols > 0 && k.first < s.First {
			e.unseen = append(e.unseen, "index 0")
		}
		if k.first+k.cols > len(e.target) {
			e.unseen = append(e.unseen, fmt.Sprint("indices above ", len(e.target)-1))
		}
	}
	return nil
}

func warnOfUnseen(encoders []*encoder) {
	var unseen []string
	for _, e := range encoders {
		unseen = append(unseen, e.unseen...)
	}
	if slices.Sort(unseen); unseen != nil {
		encoders[slices.IndexFunc(encoders, func(e *encoder) bool { return e.unseen != nil })].
			warn("unseen in training, and so without effect: %s", list(slices.Compact(unseen)))
	}
}

func (e *encoder) nameOf(column int32) string {
	if e.fields == nil {
		return strconv.Itoa(int(column))
	}
	return e.fields[column].name
}

func (e *encoder) uses(column int32) bool {
	return int(column) < len(e.target) && e.target[column] >= 0
}

// translate rewrites a row as features, and returns how many numbers it lacked.
func (e *encoder) translate(r *row) (missing int) {
	columns, values, kept := r.columns, r.values, 0
	for n, j := range columns {
		if !e.uses(j) {
			continue
		}
		feature, v := e.target[j], values[n]
		if math.IsNaN(v) {
			v, missing = e.schema.Means[e.nameOf(j)], missing+1
		} else if e.fields != nil && e.fields[j].levels != nil {
			feature, v = e.levels[j][int(v)-1], 1 // level numbers start at 1, to be non-zeros
		}
		if feature >= 0 && v != 0 {
			columns[kept], values[kept] = feature, v
			kept++
		}
	}
	r.columns, r.values = columns[:kept], values[:kept]
	return missing
}
