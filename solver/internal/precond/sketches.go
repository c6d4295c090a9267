package precond

import "github.com/asmop-go/asmop/internal/team"

// allElements caps the workspace of all outputs' sketches at about 270 MB. Past it, runs of
// outputs share a sketch.
const allElements = 1 << 26

// sketches are those of all outputs.
type sketches struct {
	list               []*sketch
	finishing, solving team.Job
	dst, r             []float64 // of the solve under way
}

// choose makes the sketches, and reports whether they pay.
func (all *sketches) choose(m *Metric, flat bool) bool {
	n, outputs := 0, len(m.Totals) // the most columns that may matter to one output
	for k := range outputs {
		count := 0
		for j, variance := range m.Of(k, m.variance) {
			if variance > mayMatter*m.Penalty(j) {
				count++
			}
		}
		n = max(n, count)
	}
	first := newSketch(m, n, 0, outputs, flat)
	if first == nil {
		return false
	}
	count := min(outputs, max(1, allElements/(len(first.s)+len(first.factor.l))))
	all.list, first.end = []*sketch{first}, outputs/count
	for i := 1; i < count; i++ {
		all.list = append(all.list, newSketch(m, n, outputs*i/count, outputs*(i+1)/count, flat))
	}
	all.finishing.Do = func(i int) { all.list[i].finish() }
	all.solving.Do = func(i int) { all.list[i].solve(all.dst, all.r) }
	return true
}

func (all *sketches) isDeferred() bool { return len(all.list) > 0 && all.list[0].deferred }

// sketchCycles estimates the time of a build.
func (all *sketches) sketchCycles() float64 { return float64(len(all.list)) * all.list[0].cycles }

func (all *sketches) buildSketches(first bool, interrupted func() bool) {
	for _, s := range all.list {
		s.build(first, interrupted)
	}
	all.each(&all.finishing)
}

func (all *sketches) solveSketches(dst, r []float64) {
	all.dst, all.r = dst, r
	all.each(&all.solving)
}

func (all *sketches) each(job *team.Job) {
	if len(all.list) > 0 {
		job.Run(len(all.list), all.list[0].threads)
	}
}
