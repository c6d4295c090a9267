package linear

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// This file is stochastic dual coordinate ascent (SDCA) on a weighted sum of the objectives.
// start.go says when it is used, and for how long.
//
// At the minimum of Σ cⱼ·loss(aⱼ·w + b) + (λ/2)‖w‖² the coefficients are a combination of the rows,
// w = Σ βⱼaⱼ, in which βⱼ = −cⱼ·slopeⱼ/λ. A sweep visits the rows in random order. For each it takes
// one Newton step on that equation in βⱼ alone, and adds the change to w. Where rows are nearly
// orthogonal, as documents are, a step hardly disturbs the other rows' equations.
//
// The intercept has no penalty, which asks for Σ βⱼ = 0. The method of multipliers brings that about:
// within a sweep b is the coefficient of one more column, with a penalty that is centred on where
// the last sweep left it.
//
// Threads share a sweep as in CoCoA+ (Ma et al., 2015). Each shard of the rows has its own copy
// of w, to which it adds its steps once for every shard, as if the others took the same steps.
// The mean of the copies then holds every step once.

const (
	// interceptShare is the square of the intercept's column, as a share of a row's squared length.
	// With more, all rows look alike and disturb each other. With less, the intercept lags.
	interceptShare = 0.02
	// longestMove is the most that a step may change its row's score, unless the loss is quadratic.
	// Further away the curvature is no guide.
	longestMove = 2

	// Rows are visited in runs of neighbours, since reading them one by one would wait on memory.
	// Longer runs converge more slowly. A mini-batch takes one row from each of block.Lanes runs, so
	// that rows which step together are not neighbours, which may be alike.
	runRows = 16
)

// dual is the state of the sweeps.
type dual struct {
	*Model
	groups []dualGroup // one for each objective
	shards []*shard
	job    team.Job
	sweeps int // so far

	interceptSquare float64 // of its column; 0 without an intercept
}

// A dualGroup is the rows of one objective.
type dualGroup struct {
	rows  []dualRow
	runs  []int   // the first row of each run, before the rotation, in the sweep's order
	order []int   // all rows, in the sweep's order
	cost  float64 // cⱼ/λ of a row whose weight is 1
	tally         // of the latest sweep
}

type dualRow struct{ beta, squaredNorm float64 }

// A tally holds sums over the rows that a sweep has visited.
type tally struct {
	// loss is that of each row just after its own step.
	loss float64
	// slope and curvature are the derivatives of the losses.
	slope, curvature float64
	// sensitivity is how fast loss falls as cost rises, if rows do not disturb each other.
	sensitivity float64
	// residual is the squared length of the gradient over λ², on the same assumption.
	residual float64
}

func (t *tally) add(other tally) {
	t.loss += other.loss
	t.slope += other.slope
	t.curvature += other.curvature
	t.sensitivity += other.sensitivity
	t.residual += other.residual
}

// A shard is what one thread works with.
type shard struct {
	x       []float64     // its copy of w, as a cursor takes it, and of the intercept
	cursors []hint.Cursor // by objective
	tallies []tally       // by objective
	steps   [block.Lanes]float64
}

// newDual returns the state at x = 0. squaredNorm is that of a typical row.
func newDual(m *Model, shards int, squaredNorm float64) *dual {
	d := &dual{Model: m, groups: make([]dualGroup, len(m.Terms))}
	if m.intercept {
		d.interceptSquare = interceptShare * squaredNorm
	}
	copies := slices.Concat(m.Scratch, vec.Table(shards-len(m.Scratch), m.Vars)) // fresh memory is slow
	const padding = 2                                                            // keeps the shards' tallies on separate cache lines
	for _, x := range copies {
		clear(x)
		s := &shard{x: x, tallies: make([]tally, len(m.Terms), len(m.Terms)+padding)}
		for _, source := range m.sources {
			s.cursors = append(s.cursors, source.NewCursor())
		}
		d.shards = append(d.shards, s)
	}
	for i := range d.groups {
		g, rows := &d.groups[i], m.Terms[i].Rows
		g.rows = make([]dualRow, rows)
		g.order = make([]int, rows)
		for first := range rows / (runRows * block.Lanes) * block.Lanes {
			g.runs = append(g.runs, first*runRows)
		}
	}
	d.job.Do = d.sweepShard
	return d
}

// sweep takes a step on every row of the objectives' sum under some shares, and moves the current
// point to the result.
func (d *dual) sweep(shares []float64) {
	lambda := d.lambda(shares)
	for i := range d.groups {
		g := &d.groups[i]
		g.cost = shares[i] / float64(len(g.rows)) / lambda
		d.shuffle(g)
	}
	d.job.Run(len(d.shards), d.Threads)
	d.merge()
	d.sweeps++
	d.FEV += d.TotalRows()
	d.Read += d.TotalRows()
}

// shuffle gives a group a new order. It rotates the rows first, so that the runs differ from
// sweep to sweep.
func (d *dual) shuffle(g *dualGroup) {
	rotation := d.Rand.IntN(len(g.rows))
	rotated := func(row int) int {
		if row+rotation >= len(g.rows) {
			return row + rotation - len(g.rows)
		}
		return row + rotation
	}
	d.Rand.Shuffle(len(g.runs), func(a, b int) { g.runs[a], g.runs[b] = g.runs[b], g.runs[a] })
	at := 0
	for runs := range slices.Chunk(g.runs, block.Lanes) {
		for k := range runRows {
			for _, first := range runs {
				g.order[at] = rotated(first + k)
				at++
			}
		}
	}
	for ; at < len(g.rows); at++ { // those that are left over
		g.order[at] = rotated(at)
	}
}

// sweepShard is one shard's part of a sweep. The objectives take turns, about a mini-batch each,
// since a long stretch of one would drag all scores its way.
func (d *dual) sweepShard(k int) {
	shards := int64(len(d.shards))
	rounds := max(shards, d.TotalRows()/int64(block.Lanes*len(d.groups)))
	for round := rounds * int64(k) / shards; round < rounds*int64(k+1)/shards; round++ {
		for i := range d.groups {
			batches := int64(vec.Pad(len(d.groups[i].rows)) / block.Lanes)
			phase := int64(i) % rounds // spreads the turns of small objectives over the rounds
			for batch := (batches*round + phase) / rounds; batch < (batches*(round+1)+phase)/rounds; batch++ {
				d.step(d.shards[k], i, int(batch)*block.Lanes)
			}
		}
	}
}

// step takes the steps of one mini-batch: up to block.Lanes rows, from some place in a group's order.
func (d *dual) step(s *shard, group, at int) {
	g, cursor := &d.groups[group], s.cursors[group]
	w, intercept := s.x[:d.features()], d.interceptOf(s.x)
	copies := float64(len(d.shards))
	// A step that allowed for all its copies would be safe, but too short where other shards do
	// nothing like it. Allowing for half of them makes it less than twice as long, which is safe too.
	allowance := (1 + copies) / 2
	perMove := 1.0 / longestMove
	if d.quadratic {
		perMove = 0
	}
	sums := s.tallies[group]
	lanes := cursor.Evaluate(g.order[at:], w, intercept)
	sums.loss += lanes.Loss
	for k, j := range g.order[at:][:lanes.Count] {
		row := &g.rows[j]
		if d.sweeps == 0 { // the row is in cache now
			row.squaredNorm = cursor.SquaredNorm(j)
		}
		slope := lanes.Slopes[k]
		residual := -g.cost*slope - row.beta
		coupling := g.cost * lanes.Curvatures[k] * (row.squaredNorm + d.interceptSquare)
		divisor := 1 + allowance*coupling
		if least := perMove * math.Abs(residual) * row.squaredNorm; divisor < least {
			divisor = least
		}
		step := residual / divisor
		row.beta += step
		s.steps[k] = copies * step
		intercept += copies * step * d.interceptSquare

		sums.loss += slope * row.squaredNorm * step
		sums.slope += slope
		sums.curvature += lanes.Curvatures[k]
		sums.sensitivity += slope * slope * row.squaredNorm / (1 + coupling)
		sums.residual += residual * residual * row.squaredNorm
	}
	cursor.Add(w, &s.steps)
	s.tallies[group] = sums
	if d.intercept {
		s.x[len(w)] = intercept
	}
}

// merge makes the mean of the shards' copies the current point, and starts every copy from there.
func (d *dual) merge() {
	x := d.Here.X
	centre := d.interceptOf(x)
	for _, s := range d.shards {
		d.Sweep.Add(1/float64(len(d.shards)), s.x)
	}
	d.Sweep.Store(x)
	for _, s := range d.shards {
		d.Sweep.Add(1, x).Store(s.x)
	}
	d.Sweep.Run()
	for j, scale := range d.shards[0].cursors[0].Scales() {
		if scale != 0 {
			x[j] /= scale
		}
	}
	d.Forget()

	for i := range d.groups {
		d.groups[i].tally = tally{}
	}
	for _, s := range d.shards {
		if d.intercept { // its penalty's centre moves to x, and the rows' β push it as far again
			s.x[d.features()] += d.interceptOf(x) - centre
		}
		for i, t := range s.tallies {
			d.groups[i].add(t)
		}
		clear(s.tallies)
	}
}

// interceptOf returns the intercept in x, or 0 if the model has none.
func (d *dual) interceptOf(x []float64) float64 {
	if d.intercept {
		return x[d.features()]
	}
	return 0
}
