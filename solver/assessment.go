package solver

import (
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// This file is all that a goal may ask of the fast preset, or tell it.

// assess counts the latest step in the progress, and sets the preset's part of a judge's state for
// the current point.
func (f *fast) assess(s *judge.State) {
	f.prepare()
	promised := f.theta - min(f.direct.Gap(), f.noise) // a gap within rounding cannot be gained
	f.progress.Note(f.last.Step, f.last.accepted, promised, f.problem.Here.Phi(), f.size)
	s.Model = &f.model
	s.Weights = f.direct.Weights
	s.Gradient = f.direct.Gradient()
	s.Size = f.size
	s.FirstSize = f.firstSize
	s.EarlierPromise = s.Promise
	s.Promise = promised / f.size
	s.Last = f.last.Step
	s.Progress = f.progress
}

// latest returns the latest trial.
func (f *fast) latest() trial { return f.last }

// weights returns those of the working set at the current point.
func (f *fast) weights() []float64 {
	f.prepare()
	return f.direct.Weights
}

// mass returns the sum of the objectives' factors in the latest model Hessian.
func (f *fast) mass() float64 { return vec.Sum(f.shares) }

// rounding returns the error of φ, as of the latest assessment.
func (f *fast) rounding() float64 { return f.noise }

// force sets the forcing term that the judge wishes for the next step, or 0 for none.
func (f *fast) force(forcing float64) { f.forcing = forcing }

// forgetPoint is for when the current point, or the objectives there, have changed without a step.
func (f *fast) forgetPoint() { f.prepared = false }

// beginStage forgets the steps so far.
func (f *fast) beginStage() {
	f.progress = judge.NewProgress()
	f.last.Step = step.Step{}
}

// excuseIdleSteps keeps the latest steps from counting as idle.
func (f *fast) excuseIdleSteps() { f.progress.Idle = 0 }

// rebaseProgress makes the next point count as progress.
func (f *fast) rebaseProgress() { f.progress.Rebase() }

func (f *fast) release() { f.hessian.Release() }
