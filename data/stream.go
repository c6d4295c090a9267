package data

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/data/internal/table"
)

// A Block is some consecutive rows of a file. Its columns have levels of their own, so compare
// two blocks' labels or groups by their text.
type Block struct {
	*Set
	// File is the index of its file among the paths.
	File int
	// First is the index among the file's rows, from 0, at which the block starts. Kept counts
	// from there.
	First int
}

// Stream reads the files as [Load] does, and calls visit with one block of rows after another, in
// the files' order. It stops at the first error, which may come after some blocks. An error from
// visit is returned as it is.
//
// Memory follows the schema and one block, except for the files that docs/data.md lists as read
// whole. Without Options.Schema, or with Options.Peers, all files are read before the first visit.
//
// Stream is for scoring, and differs from Load in two ways. A line of a table whose cells are all
// empty is a row, and a carried column is text as the file has it, whatever its other roles.
func Stream(paths []string, opts Options, visit func(Block) error) error {
	if visit == nil {
		return errors.New("the function visit is nil")
	}
	l, err := newLoader(paths, opts)
	if err != nil {
		return err
	}
	l.forScoring = true
	if opts.Schema == nil || opts.Peers != nil {
		sets, err := l.load(paths, l.open)
		for i := 0; err == nil && i < len(sets); i++ {
			err = visit(Block{Set: sets[i], File: i})
		}
		return err
	}

	l.encoder.InPieces = true
	for i, path := range paths {
		s := fileStream{loader: l, index: i, visit: visit}
		if err := s.run(path); err != nil {
			return err
		}
	}
	l.encoder.WarnOfUnseen()
	return nil
}

// A fileStream turns the pieces of one file into blocks.
type fileStream struct {
	*loader
	index int
	visit func(Block) error

	file *encode.File
	// held is the latest piece. It waits for the next, since the last piece is treated differently.
	held *table.Table
	// failure is the error of a piece or of visit, ready to be returned.
	failure error
}

// run reads the file, and visits its blocks.
func (s *fileStream) run(path string) (err error) {
	r, err := s.open(path)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, r.Close()) }() // a piece may read further arrays of its file
	s.file = s.newFile(path)
	emit := s.receive
	if (s.LabelFiles != nil || s.GroupFiles != nil) && s.Header != HeaderAuto {
		emit = nil // whether such a file has a header too depends on the number of rows
	}
	last, readErr := s.readTable(s.file, r, emit)
	switch {
	case s.failure != nil:
		return s.failure
	case readErr != nil:
		// The piece that is held comes earlier in the file, and so its error goes first.
		if s.release(true) == nil {
			s.failure = fmt.Errorf("%s: %w", s.file.Name, readErr)
		}
		return s.failure
	case last.Rows > 0 || s.held == nil:
		if err := s.receive(last); err != nil {
			return err
		}
	}
	return s.release(false)
}

// receive is the file's [format.Input.Emit].
func (s *fileStream) receive(piece *table.Table) error {
	err := s.release(true)
	s.held = piece
	return err
}

// release encodes and visits the piece that is held, if any. more says that it is not the last.
func (s *fileStream) release(more bool) error {
	piece := s.held
	if piece == nil {
		return nil
	}
	s.held = nil
	piece.More = more
	set, err := s.encodePiece(piece)
	if err == nil && rowCount(set.X) > 0 {
		err = s.visit(Block{Set: set, File: s.index, First: piece.Before})
	}
	s.failure = err
	return err
}

func (s *fileStream) encodePiece(piece *table.Table) (*Set, error) {
	err := s.file.Take(piece)
	if err == nil {
		err = s.readCompanions(s.file, s.index)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.file.Name, err)
	}
	sets, err := s.encode([]*encode.File{s.file})
	if err != nil {
		return nil, err
	}
	return sets[0], nil
}
