package data

import (
	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/format/cifar"
	"github.com/asmop-go/asmop/data/internal/format/csv"
	"github.com/asmop-go/asmop/data/internal/format/idx"
	"github.com/asmop-go/asmop/data/internal/format/jsonl"
	"github.com/asmop-go/asmop/data/internal/format/libsvm"
	"github.com/asmop-go/asmop/data/internal/format/numpy"
)

// formats are tried in this order: the binary ones, and then text.
var formats = []format.Format{
	numpy.NPZ,
	numpy.NPY,
	cifar.Format,
	idx.Format,
	jsonl.Format,
	libsvm.Format,
	csv.Format,
}
