// Package bench holds the benchmarks: the kernels and the solver beside their
// peers. docs/benchmarking.md says how to run them, and docs/performance.md what they gave.
package bench
