// Package data reads files into matrices and labels, and splits them into the
// rows of each objective.
//
// It reads CSV and its relatives, Parquet, ARFF, JSON Lines, LIBSVM, NumPy's and SciPy's
// files, Matrix Market, IDX and CIFAR-10, plain or compressed, and tells them apart by
// content. docs/formats.md and docs/data.md have the rules.
//
// Errors name the file, the line and the cause. Where an option would settle one,
// the message gives it by its flag in the asmop command; each option names its flag.
package data

import (
	"errors"
	"fmt"
	"io"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/kernels"
)

// Options says how to read files. The zero value detects what it can, and takes
// every column as a feature.
type Options struct {
	// These name columns: by header name, else by position from 1, or in LIBSVM by the
	// index as written. All but Label and Weight may list several between commas.
	Label string // holds the labels (--label); LIBSVM, .npz and CIFAR-10 have their own
	// Group holds each row's group (--group), which of several columns is their combination.
	// The label may be one, as "label" if it is no column. LIBSVM's may be "qid".
	Group    string
	Weight   string   // holds row weights, which are not negative (--weight)
	Features []string // are the only features (--features); by default, all columns without another role
	Drop     []string // are left out (--drop)
	Text     []string // are text, whatever they look like (--text)
	Carry    []string // are kept as they are, in Set.Carried (--carry)
	// LabelFiles hold the labels of each file, as IDX or .npy (--labels).
	LabelFiles []string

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

	// NoMmap reads every file into memory (--no-mmap). Otherwise [Load] maps a large
	// .npy or uncompressed .npz file and uses it in place until its matrices are unreachable. Such a file
	// must not change meanwhile, nor its modification time; see [kernels.Matrix.Err].
	NoMmap bool

	// Peers, if not nil, makes each file a shard of one that several processes share.
	Peers Peers

	// Limits bound what a file may demand. The zero value has the defaults.
	Limits Limits
	// Threads is the most goroutines that parse text. Zero means GOMAXPROCS.
	Threads int
	// Stdin is what the path "-" reads. Nil means os.Stdin.
	Stdin io.Reader
	// Warn, if not nil, hears of everything that was skipped, filled in or looks wrong.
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

// Missing says what to do about missing numbers (--missing). Rows without a label
// or a group are dropped under both MissingDrop and MissingMean.
type Missing string

// The choices of Missing.
const (
	MissingError Missing = ""     // refuse the file
	MissingDrop  Missing = "drop" // leave their rows out
	MissingMean  Missing = "mean" // put in their column's mean over all files
)

// A Set is the content of one file.
type Set struct {
	// Name is the file's, for messages and as the name of its part.
	Name string
	// X holds the features. Unless it is mapped, it has the smallest storage that
	// loses nothing, and is sparse if that takes less than half the memory.
	X *kernels.Matrix
	// Labels and Groups are nil if the file has none. Under Options.Schema a row
	// may lack its label or its group, which is then NaN.
	Labels, Groups *Column
	// Weights make each objective a weighted mean. Nil weighs all rows alike.
	Weights *Column
	// Carried holds the columns of Options.Carry.
	Carried []NamedColumn
	// Kept gives each row's place among the file's rows, from 0. It is nil if
	// none was dropped.
	Kept []int
	// Schema says how the file's columns became X's.
	Schema *Schema

	peers  Peers
	filled []encode.Cell // with means
}

// A NamedColumn is a column of a file.
type NamedColumn struct {
	Name string
	*Column
}

func (o *Options) check(files int) error {
	switch l := o.Limits; {
	case files == 0:
		return errors.New("there is no file to read")
	case o.LabelFiles != nil && len(o.LabelFiles) != files:
		return fmt.Errorf("%d label files for %d data files; give --labels once for each", len(o.LabelFiles), files)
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
	case o.Schema != nil:
		return o.Schema.internal().Check()
	}
	return nil
}
