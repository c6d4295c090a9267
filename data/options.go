package data

import (
	"errors"
	"fmt"
	"io"

	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/sys/absent"
)

// Options says how to read files. The zero value detects what it can, and takes
// every column as a feature.
//
// A column is named by its header, or else by its position from 1. In a LIBSVM file it is
// named by its index as written, and in a .npz file an array is named by its own name.
// Group, and each element of Features, Drop, Text and Carry, may list several columns separated by commas.
type Options struct {
	// Label is the column of labels (--label). LIBSVM, .npz and CIFAR-10 files have labels
	// of their own, and do not need it.
	Label string
	// Group is the column of each row's group (--group). With several columns, the group is
	// the combination of their values. The label may be one of them; labels that are not a
	// column go by the name "label". In a LIBSVM file the group may be "qid".
	Group string
	// Weight is the column of row weights, which must not be negative (--weight).
	Weight string
	// Counts says that the labels are counts or rates, and makes a negative one an error (--loss poisson).
	Counts bool
	// Amounts says that the labels are above 0, and makes any other an error (--loss gamma).
	Amounts bool
	// Features lists the only columns to use as features (--features). By default, every
	// column is a feature unless it is the label, a group, the weight or dropped. In a .npz
	// file it may name arrays, which then take the place of X, side by side.
	Features []string
	// Drop lists columns to leave out (--drop).
	Drop []string
	// Text lists columns to read as text, whatever they look like (--text).
	Text []string
	// Carry lists columns to return in Set.Carried (--carry).
	Carry []string
	// LabelFiles names, for each data file, a file that holds its labels as a single column,
	// in any format (--labels).
	LabelFiles []string
	// GroupFiles names, for each data file, a file that holds its groups as a single column, in
	// any format (--groups). If Group is set too, its columns are combined with that one.
	GroupFiles []string

	Header  Header  // the zero value detects it
	Missing Missing // the zero value makes a missing number an error
	// Delimiter separates a table's cells (--delimiter); a space stands for any
	// run of blanks. Decimal is '.' or ',' (--decimal). Zero detects them.
	Delimiter, Decimal byte
	// Skip is the number of lines to ignore at the top of a text file (--skip).
	Skip int

	// Schema, if not nil, is applied in place of one learned from the
	// files. Columns that it does not name are ignored, and its label and
	// group columns may be absent.
	Schema *Schema

	// NoMmap reads every file into memory (--no-mmap). Otherwise [Load] maps a large .npy or
	// uncompressed .npz file into memory, and uses it in place until its matrices are
	// unreachable. Neither the content nor the modification time of such a file may change
	// in that time; see [kernels.Matrix.Err].
	NoMmap bool

	// Peers, if not nil, says that each file is this process's shard of a larger file, whose
	// other rows are held by other processes.
	Peers Peers

	// Limits bound the memory that a file can make the reader use. The zero value has the defaults.
	Limits Limits
	// Threads is the largest number of goroutines that work on a file. Zero means GOMAXPROCS.
	Threads int
	// Stdin is what the path "-" reads. Nil means os.Stdin.
	Stdin io.Reader
	// Warn, if not nil, is called with a message about anything that was skipped, was
	// filled in, or looks wrong.
	Warn func(message string)
}

// Header says whether a table's first row holds names (--header).
type Header string

// The choices of Header.
const (
	HeaderAuto Header = "" // judge by the first rows
	HeaderYes  Header = "yes"
	HeaderNo   Header = "no"
)

// Missing says what to do about missing numbers (--missing). Rows without a label,
// a group or a weight are dropped under both MissingDrop and MissingMean.
type Missing string

// The choices of Missing.
const (
	MissingError Missing = ""     // refuse the file
	MissingDrop  Missing = "drop" // leave their rows out
	MissingMean  Missing = "mean" // put in their column's mean over all files
)

// check refuses options that are invalid, or that do not suit that number of files.
func (o *Options) check(files int) error {
	switch l := o.Limits; {
	case files == 0:
		return errors.New("there is no file to read")
	case o.LabelFiles != nil && len(o.LabelFiles) != files:
		return fmt.Errorf("%d label files for %d data files; give --labels once for each", len(o.LabelFiles), files)
	case o.GroupFiles != nil && len(o.GroupFiles) != files:
		return fmt.Errorf("%d group files for %d data files; give --groups once for each", len(o.GroupFiles), files)
	case o.LabelFiles != nil && o.Label != "":
		return errors.New("--label and --labels both name the labels; give one of them")
	case o.Header != HeaderAuto && o.Header != HeaderYes && o.Header != HeaderNo:
		return fmt.Errorf("unknown Header %q", o.Header)
	case o.Missing != MissingError && o.Missing != MissingDrop && o.Missing != MissingMean:
		return fmt.Errorf("unknown Missing %q", o.Missing)
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf("the decimal mark %q is neither a point nor a comma", o.Decimal)
	case o.Delimiter == '"' || o.Delimiter == '\n' || o.Delimiter == '\r':
		return fmt.Errorf("%q cannot be the delimiter", o.Delimiter)
	case min(o.Skip, o.Threads, l.Columns, l.Expansion, l.Line) < 0 || l.Bytes < 0:
		return errors.New("a limit, Skip or Threads is negative")
	case o.Peers != nil && absent.Is(o.Peers, func() bool { return o.Peers.Rank() >= 0 }):
		return errors.New("the pointer in Options.Peers is nil; leave Peers unset for a single process")
	case o.Schema != nil:
		return schema.Of(o.Schema).Check()
	}
	return nil
}
