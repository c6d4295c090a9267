// Package bench holds the benchmarks: the kernels and the solver beside their
// peers. docs/performance.md says how to run them and what they gave.
package bench
