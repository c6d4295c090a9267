package team

// spanLength is the number of elements in a span. At a nanosecond each, they take longer than
// handing them to a thread does.
const spanLength = 1 << 15

// Spans returns the number of spans that EachSpan cuts n elements into.
func Spans(n int) int { return (n + spanLength - 1) / spanLength }

// EachSpan cuts n elements into consecutive spans, and calls do with the number and the bounds
// of each, as [Job.Run] does. The cut does not depend on threads, so neither do results that
// are combined in the order of the spans. Unlike Run, it allocates.
func EachSpan(n, threads int, do func(span, from, to int)) {
	if n == 0 {
		return
	}
	job := Job{Do: func(span int) {
		from := span * spanLength
		do(span, from, from+min(spanLength, n-from))
	}}
	job.Run(Spans(n), threads)
}
