package fit

import (
	"fmt"
	"math"
	"strings"

	"github.com/asmop-go/asmop/internal/peers"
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
	features := p.template.Features()
	var names []string
	for _, i := range unresolved {
		if j, ok := p.variables.feature(i, len(features)); ok {
			names = append(names, fmt.Sprintf("%q", features[j]))
		}
	}
	if names == nil {
		return "; float64 cannot determine the intercept: centre the columns and labels that lie far from 0"
	}
	return fmt.Sprintf("; float64 cannot determine the coefficients of %s: centre such columns, replace nearly equal ones by their differences, or --drop them", listed(names))
}

// warnOfNullModel names the tiny groups that leave a model no better than a constant.
func (p *problem) warnOfNullModel(m *model.Model) error {
	const (
		tinyShare = 0.1  // of all rows, at most, in the groups that carry half the weight
		leastGain = 0.01 // of a constant's loss, below which a model predicts nothing
	)
	var rows, tinyRows, tinyWeight float64
	for _, o := range m.Objectives {
		rows += float64(o.Rows)
	}
	var names []string
	for _, o := range m.Objectives {
		if o.Weight > 1e-6 && float64(o.Rows) <= tinyShare*rows {
			tinyRows, tinyWeight = tinyRows+float64(o.Rows), tinyWeight+o.Weight
			names = append(names, fmt.Sprintf("%q (%d of %.0f rows)", o.Name, o.Rows, rows))
		}
	}
	if tinyWeight < 0.5 || tinyRows > tinyShare*rows {
		return nil
	}
	constant, err := p.constantLoss()
	if err != nil {
		return err
	}
	var squares, loss float64
	for j, w := range m.Coefficients {
		if m.Deviations != nil {
			w *= m.Deviations[j]
		}
		squares += w * w
	}
	for _, o := range m.Objectives {
		loss += float64(o.Rows) * (o.Value - o.Lambda/2*squares)
	}
	if constant > 0 && loss >= (1-leastGain)*constant {
		p.settings.warnf("the model predicts nothing: its mean loss over all rows is %.4g, and a constant's is %.4g. It is decided by a few rows, in %s; merge or drop tiny groups, or try --balance excess",
			loss/rows, constant/rows, listed(names))
	}
	return nil
}

// constantLoss returns the sum of all rows' losses under the best constant score for
// each kind of loss.
func (p *problem) constantLoss() (sum float64, err error) {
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
