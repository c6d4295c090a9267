package judge

import (
	"fmt"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// ByModel is the rule for a user's objectives, of which nothing can be proven. The evidence is
// that the gradient is small, and that a step which solved its subproblem accurately and within
// the radius found next to nothing to gain. The Exact stage is that of such steps.
type ByModel struct{ Problem *problem.Problem }

// Judge implements [Judge].
func (j ByModel) Judge(s *State) Verdict {
	const (
		accurate        = 1e-4 // the forcing term of a step that is to be evidence
		idleSecantSteps = 20   // a quasi-Newton model learns even from steps that gain nothing
	)
	p := j.Problem
	size := max(s.Size, Negligible*s.FirstSize) // the minimum may be 0
	smallInItsUnits := s.Omega*max(1, vec.Norm(p.Here.X)) <= DefaultTol*s.Size && s.Gap <= Certified*s.Size
	small := s.WithinTol() || s.Tol == 0 && smallInItsUnits
	verified := p.Stage > problem.Rough && s.Last.Solved && !s.Last.Boundary && s.Last.Decrease <= max(Negligible, s.Tol)*size
	switch {
	case small && (verified || s.Promise == 0):
		return Verdict{Action: Converged, Message: fmt.Sprintf(
			"ω ≤ %.3g and the gap is %.3g, and the model of the objectives promises no further decrease", s.Omega, s.Gap)}
	case small && p.Stage == problem.Rough:
		return Verdict{Action: Escalate, Forcing: accurate}
	case s.Stuck(idleSecantSteps), s.Stuck(IdleSteps) && p.HasProducts():
		return ShortOfTol(s)
	case p.Stage > problem.Rough:
		return Verdict{Forcing: accurate}
	}
	return Verdict{}
}
