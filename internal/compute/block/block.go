// Package block is the contract between the micro-kernels of the root package
// and the code that calls them. The root package fills the tables when it is
// initialised; nothing here is visible to users, so kernels can be reshaped
// freely.
//
// The kernels share a few words. A score is the product of a row and a vector of
// coefficients. A link turns scores into losses and their derivatives. Axpy adds
// multiples of rows to a vector, as in BLAS. A tier is one implementation of all
// the kernels, and a kernel's twin is the Go code that it is tested against.
//
// Kernels check nothing. The caller guarantees every condition stated on their
// types, and a kernel in turn touches no byte outside its slices.
package block

import "github.com/asmop-go/asmop/internal/loss"

const (
	// Group is the number of rows that the row kernels work on at a time.
	Group = 4
	// Lanes is the number of scores that the link kernels take at a time.
	Lanes = 8
	// Depth is the number of float32 values that the kernels of Single take at a time.
	Depth = 16
	// Narrow is the most columns that the narrow kernels keep in registers.
	Narrow = 32
	// WidestPanel is the largest Table.Panel of any tier.
	WidestPanel = 48
)

// Element is a type that matrices are stored in.
type Element interface {
	float64 | float32 | uint8
}

// Dense is a kernel on dense rows. Row r starts at a[rows[r]] and is as long as
// the vector. len(rows) is a multiple of Group. ahead names rows to prefetch and
// has no effect on the result; it is empty or at least as long as rows.
type Dense[T Element] func(perRow []float64, a []T, rows, ahead []int, vector []float64)

// Fused does Dot(z, a, rows, ahead, x) and Axpy(c, b, earlier, nil, g) in one loop, and its results
// have the same bits as theirs. earlier is as long as rows, and g as long as x. It is nil on a
// tier where it would be no quicker than the two calls.
type Fused[T Element, V float64 | float32] func(z []float64, a []T, rows, ahead []int, x []V, c []float64, b []T, earlier []int, g []V)

// Rows holds the kernels that read rows of one storage type.
type Rows[T Element] struct {
	// Dot sets perRow[r] to the product of row r and the vector.
	Dot Dense[T]
	// Axpy adds perRow[r] times row r to the vector, for every r in order.
	Axpy Dense[T]
	// Fused may be nil.
	Fused Fused[T, float64]
	// NarrowDot and NarrowAxpy are Dot and Axpy for 1 to Narrow columns, though they add
	// in another order. They share the prefetching: NarrowDot fetches the even cache lines of
	// the rows in ahead, and NarrowAxpy the odd ones.
	NarrowDot, NarrowAxpy Dense[T]
	// Squares is Axpy on the squares of the elements.
	Squares Dense[T]
	Widen   Widen[T]
	// SparseDot and SparseAxpy are Dot and Axpy for sparse rows.
	SparseDot, SparseAxpy Sparse[T]
	Single                Single[T]
	// Sketch may be nil.
	Sketch Sketch[T]
}

// Sketch copies Group rows to float32. With v for a[rows[r].Position + k], it sets dst[r·stride + k]
// to rows[r].Weight·(v·columns[k].Factor − columns[k].Shift), rounding each operation to float64.
// It ignores the columns' indexes. len(columns) is a positive multiple of Group. ahead names rows to
// prefetch.
type Sketch[T Element] func(dst []float32, a []T, columns []SketchColumn, stride int, rows, ahead [Group]SketchRow)

// A SketchRow is a row to copy, and its weight.
type SketchRow struct {
	Position int
	Weight   float64
}

// A SketchColumn is a column to copy, and how to standardise it.
type SketchColumn struct {
	Index         int
	Factor, Shift float64
}

// Sparse is Dot or Axpy on the sparse rows numbered rows[r], of any count. At a column that lies
// outside the vector it stops and returns false. ahead names rows to prefetch, and is empty or at
// least as long as rows. If it is empty, the kernel prefetches what is stored SparseAhead non-zeros
// further on, which suits rows that come in their stored order.
type Sparse[T Element] func(perRow []float64, a *CSR[T], rows, ahead []int, vector []float64) (ok bool)

// CSR holds sparse rows: row i has Values[k] in Columns[k], for k from Offsets[i]
// up to Offsets[i+1]. The offsets never decrease, and stay within both slices. If a row has a column
// twice, the kernels count both values.
type CSR[T Element] struct {
	Offsets []int
	Columns []int32
	Values  []T
}

// SparseAhead is a number of non-zeros that take longer to multiply than memory takes to answer.
const SparseAhead = 2048

// Wide is the length from which a vector outgrows the L2 cache.
const Wide = 1 << 17

// Link evaluates a loss ℓ at the scores z[r]+bias with labels y[r] and weights
// w[r]. It replaces z[r] by w[r]·ℓ′, sets curv[r] to w[r]·ℓ″, and returns the
// sums of w[r]·ℓ and of the new z[r]. len(z) is a multiple of Lanes, and the
// other slices are at least as long.
type Link func(z, y, w, curv []float64, bias float64) (loss, slope float64)

// Links holds a link for each loss.
type Links [loss.Count]Link

// LinksOf returns the tier's link for rows of any weights, and its fastest one for rows whose weights
// are all 1. Where the tier has none, it is a Go loop over the loss's descriptor.
func (t *Table) LinksOf(id loss.ID) (weighted, unit Link) {
	weighted, unit = t.Links[id], t.UnitLinks[id]
	if weighted == nil {
		weighted = plainLink(loss.Of(id))
	}
	if unit == nil {
		unit = weighted
	}
	return weighted, unit
}

func plainLink(d *loss.Descriptor) Link {
	return func(z, y, w, curv []float64, bias float64) (lossSum, slopeSum float64) {
		for r := range z {
			score := z[r] + bias
			z[r], curv[r] = 0, 0
			if w[r] != 0 { // padding has the label 0, which the loss may not take
				slope, curvature := d.Derivatives(score, y[r])
				z[r], curv[r] = w[r]*slope, w[r]*curvature
				lossSum += w[r] * d.Row(score, y[r])
				slopeSum += z[r]
			}
		}
		return lossSum, slopeSum
	}
}

// Single is Dot and Axpy in float32 arithmetic, for vectors whose length
// is a multiple of Depth. Its functions are nil where a tier lacks them, and the caller then
// uses the float64 kernels.
type Single[T Element] struct {
	Dot, Axpy func(perRow []float64, a []T, rows, ahead []int, vector []float32)
	Fused     Fused[T, float32]
	// TileDot and TileAxpy are Tiles.Dot and Tiles.Axpy on rows as they are stored, which need no
	// widening. cols is a positive multiple of 2·Tiles.Columns. TileDot takes Group rows, and
	// TileAxpy any number but 0. c holds each row's factors for the first Tile classes, row after
	// row, then each row's factors for the next Tile classes, and so on.
	TileDot  func(z []float64, a []T, rows []int, w []float32, stride, cols, classes int)
	TileAxpy func(g []float32, a []T, rows []int, c []float32, stride, cols, classes int)
}

// Codes holds the kernels on indicator columns. A row is stored as count codes, each the
// number of a column in which the row has a 1. Row r's codes start at a[rows[r]·size], and are in
// the machine's byte order. Every code is less than the vector's length.
// len(rows) is a multiple of Group, and count is not 0.
type Codes struct {
	// Dot adds the product of row r and the vector to perRow[r]. Axpy is as for dense rows.
	Dot, Axpy func(perRow []float64, a []byte, rows []int, size, count int, vector []float64)
}

// Vectors holds the kernels on plain vectors. Lengths may be 0.
// A destination may be one of the sources, but must not otherwise overlap one.
type Vectors struct {
	// Combine sets dst[j] to Σ weights[k]·sources[k][from+j]. There is at least one source.
	Combine func(dst, weights []float64, sources [][]float64, from int)
	// Multiply sets dst[j] to a[j]·b[j].
	Multiply func(dst, a, b []float64)
	// Inner returns Σ a[j]·b[j]. b is at least as long as a.
	Inner func(a, b []float64) float64
}

// Table holds every kernel of one tier.
type Table struct {
	Name string
	// Streams says that this tier reads narrow rows fastest when the rows of a group come from
	// Group separate runs of consecutive rows, which the CPU prefetches by itself. On Zen 3,
	// prefetch instructions reach only two thirds of that speed.
	Streams bool

	F64 Rows[float64]
	F32 Rows[float32]
	U8  Rows[uint8]

	// Codes16 and Codes32 are for codes of two and of four bytes.
	Codes16, Codes32 Codes
	Vectors          Vectors
	Tiles            Tiles

	// Links holds the tier's links for the losses of one score, and UnitLinks faster ones for weights that
	// are all 1. Any may be nil; see [Table.LinksOf].
	Links, UnitLinks Links

	// HessianLink is the link of a Hessian product: it replaces z[r] by
	// curv[r]·(z[r]+bias) and returns the sum. Lengths are as for Link.
	HessianLink func(z, curv []float64, bias float64) (sum float64)

	// Panel is the width of the matrices that Gram works on. It is a multiple of Group.
	Panel int
	// Gram adds sign·AᵀB to C in float32. All three are panels: their rows are Panel elements
	// apart. For i below rows and j below Panel,
	//
	//	c[i·Panel + j] += sign · Σ a[k·Panel + i] · b[k·Panel + j], over k below depth.
	//
	// rows and depth are positive multiples of Group, and sign is 1 or −1. The elements of c
	// that are written are not among those of a and b that are read.
	Gram func(c, a, b []float32, rows, depth int, sign float32)
}

var (
	// Tables lists the tiers this process may use, from the pure-Go tier up
	// to the active one.
	Tables []*Table
	// Err is non-nil when ASMOP_TIER names no tier.
	Err error
)

// Active returns the table of the best tier.
func Active() *Table { return Tables[len(Tables)-1] }

// RowsOf returns t's row kernels for the storage type T.
func RowsOf[T Element](t *Table) Rows[T] {
	// Go cannot switch on a type parameter, so each field is tried in turn.
	for _, rows := range [...]any{&t.F64, &t.F32, &t.U8} {
		if r, ok := rows.(*Rows[T]); ok {
			return *r
		}
	}
	panic("block: unknown storage type")
}
