// Package asmop is the micro-kernel layer of a library that fits one linear
// model to several competing losses. It holds the assembly, picks the best tier
// of it that the CPU can run, and reports that choice.
//
// Programs mostly import the packages below it:
//
//   - [github.com/asmop-go/asmop/kernels] evaluates losses, gradients and
//     Hessian-vector products on a matrix, or on a stream of batches.
//   - [github.com/asmop-go/asmop/solver] minimises the largest of several
//     objectives with ASMOP, a stochastic trust-region method.
//   - [github.com/asmop-go/asmop/solver/front] traces the trade-off between them.
//   - [github.com/asmop-go/asmop/solver/baseline] has two other methods, to compare with.
//   - [github.com/asmop-go/asmop/fit] fits, tunes or traces a model in one call.
//   - [github.com/asmop-go/asmop/data] reads files into matrices and labels.
//   - [github.com/asmop-go/asmop/model] saves, loads and measures a fitted model.
//   - [github.com/asmop-go/asmop/score] scores rows with a saved model, and needs only the standard library.
//   - [github.com/asmop-go/asmop/mpi] spreads an objective over several machines.
//
// A tier is one implementation of the kernels, for one instruction set.
// The environment variable ASMOP_TIER (go, neon, avx2 or avx512) caps the tier
// by vector width, and the build tag purego leaves the assembly out.
package asmop
