// Package openblas binds OpenBLAS for the benchmarks, under the build tag of
// that name.
package openblas
