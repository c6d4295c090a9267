package hint

import "github.com/asmop-go/asmop/internal/compute/vec"

// A Survey describes a typical row of some objectives.
type Survey struct {
	SquaredNorm float64
	// Coupling is ‖a‖²·curvature/λN at x = 0: how strongly a row's own dual variable acts back on
	// itself. Dual sweeps converge quickly where it is small.
	Coupling float64
}

// SurveyForDual looks at a sample of the rows, and reports whether dual sweeps apply to the
// objectives and would need fewer passes than Newton's steps.
func SurveyForDual[F Objective](objectives []F) (s Survey, suited bool) {
	const (
		sampledRows = 1000
		// Above this range sweeps are slow, and below it Newton's steps are quick.
		leastCoupling, mostCoupling = 0.005, 8
		// The weights of more objectives take longer to settle than the sweeps do.
		mostObjectives = 16
		// With fewer variables the rows have too much in common, and a step's vectors cost little.
		fewestVariables = 1 << 14
	)
	if _, vars := objectives[0].Dims(); vars < fewestVariables || len(objectives) > mostObjectives {
		return s, false
	}
	total := 0
	for _, f := range objectives {
		rows, _ := f.Dims()
		total += rows
	}
	stride := max(1, total/sampledRows)
	var scales []float64
	count := 0.0
	for i, f := range objectives {
		source, own := Of(f)
		if !own {
			return s, false
		}
		cursor := source.NewCursor()
		if cursor == nil || i > 0 && !vec.Identical(cursor.Scales(), scales) {
			return s, false
		}
		scales = cursor.Scales()
		traits := source.Traits()
		// An exponential loss's curvature at x = 0 says nothing of the coupling at the solution.
		if !traits.Convex || traits.Exponential || traits.Lambda == 0 {
			return s, false
		}
		rows, _ := f.Dims()
		for row := 0; row < rows; row += stride {
			squared := cursor.SquaredNorm(row)
			curvature := cursor.Evaluate([]int{row}, nil, 0).Curvatures[0]
			s.SquaredNorm += squared
			s.Coupling += squared * curvature / (traits.Lambda * float64(total))
			count++
		}
	}
	s.SquaredNorm /= count
	s.Coupling /= count
	return s, leastCoupling <= s.Coupling && s.Coupling <= mostCoupling
}
