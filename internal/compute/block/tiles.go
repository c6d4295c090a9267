package block

// Tile is the number of weight vectors that the tile kernels take at a time.
const Tile = 3

// Tiles holds the kernels for several weight vectors, called classes here. They work on rows
// that have been widened to float64. Rows and weight vectors are stride apart, and cols is a
// positive multiple of Columns.
//
// z, c and p hold one number for each row and class, interleaved: first Lanes rows of class 0,
// then the same rows of class 1, and so on; after the last class come the next Lanes rows.
type Tiles struct {
	// Columns is the number of columns that Axpy takes at a time.
	Columns int
	// Dot adds the product of row r and weight vector k to z[k·Lanes + r], for Group rows
	// and a positive multiple of Tile classes.
	Dot func(z, a, w []float64, stride, cols, classes int)
	// Axpy adds every row, times its element of c for class k, to vector k of g. There is a
	// positive multiple of Lanes rows, and of Tile classes. cStride is the distance in c from
	// one run of Lanes rows to the next; c may hold more classes than this call uses.
	Axpy func(g, a, c []float64, stride, cols, classes, rows, cStride int)

	// Softmax is the link of log Σ exp(zₖ) − z[y], for len(y) rows, a multiple of Lanes.
	// It sets p to the probabilities, replaces z by w times the derivatives, and returns the
	// sum of w times the losses.
	Softmax func(z, p, y, w []float64, classes int) (loss float64)
	// HessianLink replaces each of len(w) rows of z by w times its product with the loss's
	// Hessian, diag(p) − ppᵀ.
	HessianLink func(z, p, w []float64, classes int)
}

// Widen copies cols elements of row r to dst[r·stride:], as float64. The rows are as for Dense.
type Widen[T Element] func(dst []float64, a []T, rows []int, stride, cols int)
