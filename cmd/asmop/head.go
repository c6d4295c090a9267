package main

import (
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/head"
	"github.com/asmop-go/asmop/model"
)

// headOf returns what a model's scores mean.
func headOf(m *model.Model) *head.Head {
	objectives := make([]head.Objective, len(m.Objectives))
	for i, o := range m.Objectives {
		objectives[i] = head.Objective{Loss: loss.ID(o.Loss), Pair: head.Pair(o.Pair)}
	}
	return head.New(objectives, head.Pair(m.Classes), m.ClassNames())
}
