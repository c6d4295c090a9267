package check

import "fmt"

// SurveyHeader names the columns of Survey.
const SurveyHeader = "id,a,b,g,site,w,y,kind\n"

// Survey returns the lines of a table of 300 rows, by a formula that a script can repeat. Its
// three groups g follow different rules, it has 50 sites, and its weights w run from 1 to 5.
// kind has four classes, and every group lacks one.
func Survey() (lines []string) {
	for i := range 300 {
		a, b, g := float64(i*37%101)/25-2, float64(i*53%89)/22-2, []float64{0, 0, 0, 0, 1, 1, 2}[i%7]
		y := map[bool]string{true: "yes", false: "no"}[float64(a*(1-0.8*g))+float64(b*(0.3+0.5*g))+float64(i*71%97)/24-2.6 > 0]
		kind := "q"
		switch {
		case y == "yes" && a > b:
			kind = "p"
		case y == "no" && g == 0:
			kind = "r"
		case y == "no":
			kind = "s"
		}
		lines = append(lines, fmt.Sprintf("r%03d,%v,%v,%v,%d,%d,%s,%s\n", i, a, b, g, i%50, 1+i*13%5, y, kind))
	}
	return lines
}
