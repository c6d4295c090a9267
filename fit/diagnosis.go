package fit

import (
	"fmt"
	"math"
	"strings"

	"github.com/asmop-go/asmop/internal/peers"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

// listed joins the first few items for a message.
func listed(items []string) string {
	const mostNamed = 8 // more would bury the message
	if len(items) > mostNamed {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:mostNamed], ", "), len(items)-mostNamed)
	}
	return strings.Join(items, ", ")
}

// blameColumns returns what a message says of the variables that a solve left unresolved.
func (p *problem) blameColumns(unresolved []int) string {
	if len(unresolved) == 0 {
		return ""
	}
	features, named := namesOf(p.template), map[int]bool{}
	var names []string
	for _, i := range unresolved {
		if j, ok := p.variables.feature(i, features.Len()); ok && !named[j] {
			named[j] = true // each class has a variable for it
			names = append(names, fmt.Sprintf("%q", features.At(j)))
		}
	}
	if names == nil {
		return "; float64 cannot determine the intercept: centre the columns and labels that lie far from 0"
	}
	return fmt.Sprintf("; float64 cannot determine the coefficients of %s: centre such columns, replace nearly equal ones by their differences, or --drop them", listed(names))
}

// warnOfTinyGroups names the tiny groups that carry weight, and says so if they leave the
// model no better than a constant.
func (p *problem) warnOfTinyGroups(m *model.Model) error {
	const (
		tinyShare   = 0.1  // of all rows
		fewRows     = 100  // leave a group's accuracy uncertain by about ten points
		leastWeight = 0.01 // beyond the group's part of the pooled share
		leastGain   = 0.01 // of a constant's loss, below which a model predicts nothing
	)
	var rows, tinyRows, tinyWeight float64
	for _, o := range m.Objectives {
		rows += float64(o.Rows)
	}
	var names, few []string
	all := vec.Sum(p.solver.Sizes)
	for i, o := range m.Objectives {
		if weight := o.Weight - p.solver.Pooled*p.sizes[i].Weight/all; weight > 1e-6 && float64(o.Rows) <= tinyShare*rows {
			tinyRows, tinyWeight = tinyRows+float64(o.Rows), tinyWeight+weight
			if names = append(names, fmt.Sprintf("%q (%d of %.0f rows)", o.Name, o.Rows, rows)); o.Rows < fewRows && weight >= leastWeight {
				few = append(few, names[len(names)-1])
			}
		}
	}
	if tinyWeight >= 0.5 && tinyRows <= tinyShare*rows {
		loss, constant, err := p.besideAConstant(m)
		if err != nil {
			return err
		}
		if constant > 0 && loss >= (1-leastGain)*constant {
			p.settings.warnf("the model predicts nothing: its mean loss over all rows is %.4g, and a constant's is %.4g. It is decided by a few rows, in %s; merge tiny groups with --min-rows, or try --balance excess",
				loss/all, constant/all, listed(names))
			return nil
		}
	}
	if few != nil {
		p.settings.warnf("tiny groups carry weight, so the model may follow their noise: %s; --min-rows %d pools such groups", listed(few), fewRows)
	}
	return nil
}

// besideAConstant returns the sum of all rows' losses under a model, and under a constant.
func (p *problem) besideAConstant(m *model.Model) (loss, constant float64, err error) {
	squares := 0.0
	for _, output := range m.Outputs() {
		for j, w := range output.Coefficients {
			if m.Deviations != nil {
				w *= m.Deviations[j]
			}
			squares += w * w
		}
	}
	for i, o := range m.Objectives {
		loss += p.sizes[i].Weight * (o.Value - o.Lambda/2*squares)
	}
	constant, err = p.constantLoss()
	return loss, constant, err
}

// constantLoss returns the sum of all rows' losses under the best constant score for
// each kind of loss.
func (p *problem) constantLoss() (sum float64, err error) {
	if p.classWeights != nil {
		weights, err := p.pooledClassWeights()
		for total, k := vec.Sum(weights), 0; k < len(weights); k++ {
			sum -= weights[k] * math.Log(weights[k]/total)
		}
		return sum, err
	}
	all, err := peers.Gather(p.ranks.peers(), p.labels)
	pooled := map[kernels.Loss]spread{}
	for _, shard := range all {
		for i, labels := range shard {
			loss := p.template.Objectives[i].Loss
			labels.merge(pooled[loss])
			pooled[loss] = labels
		}
	}
	for loss, labels := range pooled {
		switch positive := (1 + labels.Mean) / 2; {
		case loss == kernels.LeastSquares:
			sum += labels.Squares / 2
		case loss != kernels.Logistic:
			sum += labels.Count * positive * (1 - positive)
		case 0 < positive && positive < 1:
			sum -= labels.Count * (positive*math.Log(positive) + (1-positive)*math.Log1p(-positive))
		}
	}
	return sum, err
}
