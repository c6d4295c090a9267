//go:build !purego

package peer

import "golang.org/x/sys/cpu"

// Peak does so many multiply-adds of float64 on one thread, in registers alone, and returns
// their count. It is nil on a CPU for which there is no such loop.
var Peak = func() func(products int64) float64 {
	const sums = 12
	switch {
	case cpu.X86.HasAVX512F:
		return func(products int64) float64 { return sums * 8 * peakAVX512(products/(sums*8), 1) }
	case cpu.X86.HasAVX2 && cpu.X86.HasFMA:
		return func(products int64) float64 { return sums * 4 * peakAVX2(products/(sums*4), 1) }
	}
	return nil
}()

func peakAVX2(rounds int64, one float64) (sum float64)
func peakAVX512(rounds int64, one float64) (sum float64)
