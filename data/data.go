// Package data reads files into matrices and labels, and splits them into the
// rows of each objective.
//
// It reads CSV and its relatives, Parquet, ARFF, JSON Lines, LIBSVM, NumPy's and SciPy's
// files, Matrix Market, IDX and CIFAR-10, plain or compressed, and tells them apart by
// content. docs/data.md has the rules.
//
// Errors name the file, the line and the cause. If an option would resolve an error, the
// message refers to it by its flag in the asmop command. The documentation of each option
// gives that flag in parentheses.
package data

import (
	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/kernels"
)

// A Set is the content of one file.
type Set struct {
	// Name is the file's, for messages and as the name of its part.
	Name string
	// X holds the features. Unless it is mapped, it has the smallest element type that holds
	// every value exactly. docs/data.md says when it is dense, sparse or mixed.
	X *kernels.Matrix
	// Labels and Groups are nil if the file has none. Under Options.Schema a row
	// may lack its label or its group, which is then NaN.
	Labels, Groups *Column
	// Weights make each objective a weighted mean. Nil weighs all rows alike.
	Weights *Column
	// Carried holds the columns of Options.Carry.
	Carried []NamedColumn
	// Kept gives, for each row of X, its index among the file's rows, from 0. It is nil if
	// no row was dropped.
	Kept []int
	// Schema says how the file's columns became X's.
	Schema *Schema

	peers   Peers
	threads int           // Options.Threads, which also limits the work of dividing the set
	filled  []encode.Cell // the cells of X where a mean replaced a missing number, in row order
}

// A NamedColumn is a column of a file.
type NamedColumn struct {
	Name string
	*Column
}
