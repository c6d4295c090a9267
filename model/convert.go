package model

import (
	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/saved"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/kernels"
)

// This file converts a model to and from the types of its file. Those cannot be the same, since a
// Model has fields from packages data and kernels, which package score must not import. Both forms
// share their coefficients and schema.

// saved returns the model as its file has it.
func (m *Model) saved() *saved.Model {
	return &saved.Model{
		Coefficients: m.Coefficients,
		Intercept:    m.Intercept,
		PerClass:     vec.Map(m.PerClass, Class.saved),
		DivideBy:     m.DivideBy,
		Deviations:   m.Deviations,
		Schema:       schema.Of(m.Schema),
		Classes:      saved.Pair(m.Classes),
		Objectives:   vec.Map(m.Objectives, Objective.saved),
		Settings:     saved.Settings(m.Settings),
		Effects:      vec.Map(m.Effects, Effect.saved),
		Front:        vec.Map(m.Front, Point.saved),
		Stop:         m.Stop,
	}
}

func modelOf(s *saved.Model) *Model {
	return &Model{
		Coefficients: s.Coefficients,
		Intercept:    s.Intercept,
		PerClass:     vec.Map(s.PerClass, classOf),
		DivideBy:     s.DivideBy,
		Deviations:   s.Deviations,
		Schema:       schema.As[data.Schema](s.Schema),
		Classes:      data.Pair(s.Classes),
		Objectives:   vec.Map(s.Objectives, objectiveOfSaved),
		Settings:     Settings(s.Settings),
		Effects:      vec.Map(s.Effects, effectOf),
		Front:        vec.Map(s.Front, pointOf),
		Stop:         s.Stop,
	}
}

func (c Class) saved() saved.Class { return saved.Class(c) }

func classOf(c saved.Class) Class { return Class(c) }

func (e Effect) saved() saved.Effect { return saved.Effect(e) }

func effectOf(e saved.Effect) Effect { return Effect(e) }

func (o Objective) saved() saved.Objective {
	return saved.Objective{
		Name:   o.Name,
		Loss:   loss.ID(o.Loss),
		Lambda: o.Lambda,
		Pair:   saved.Pair(o.Pair),
		Signed: o.Signed,
		Rows:   o.Rows,
		Value:  o.Value,
		Weight: o.Weight,
	}
}

func objectiveOfSaved(o saved.Objective) Objective {
	return Objective{
		Name:   o.Name,
		Loss:   kernels.Loss(o.Loss),
		Lambda: o.Lambda,
		Pair:   data.Pair(o.Pair),
		Signed: o.Signed,
		Rows:   o.Rows,
		Value:  o.Value,
		Weight: o.Weight,
	}
}

func (p Point) saved() saved.Point {
	return saved.Point{
		Knee:         p.Knee,
		Values:       p.Values,
		Weights:      p.Weights,
		Intercept:    p.Intercept,
		Coefficients: p.Coefficients,
		PerClass:     vec.Map(p.PerClass, Class.saved),
		Effects:      vec.Map(p.Effects, Effect.saved),
	}
}

func pointOf(p saved.Point) Point {
	return Point{
		Knee:         p.Knee,
		Values:       p.Values,
		Weights:      p.Weights,
		Intercept:    p.Intercept,
		Coefficients: p.Coefficients,
		PerClass:     vec.Map(p.PerClass, classOf),
		Effects:      vec.Map(p.Effects, effectOf),
	}
}
