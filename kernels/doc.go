// Package kernels evaluates the loss of a linear model on rows of features: its value,
// its gradient and its Hessian-vector product, each in one pass over the rows,
// on the fastest assembly the CPU can run.
//
// An [Objective] is for rows that stay the same from call to call, and is what package solver
// minimises. A [Stream] is for a loop of your own that brings new rows with every call. Both take
// a built-in [Loss] or a [LossFunc] of your own, and both also give each row's scores and loss.
//
// The first calls allocate scratch, and later ones allocate nothing. Within a
// tier, results are the same bits for any number of threads; tiers agree to rounding.
package kernels
