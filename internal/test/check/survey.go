package check

import "fmt"

// SurveyHeader names the columns of Survey.
const SurveyHeader = "id,a,b,g,site,w,y,kind\n"

// Survey returns the lines of a table of 300 rows, by a formula that a script can repeat. Its
// three groups g follow different rules, it has 50 sites, and its weights w run from 1 to 5.
// kind has four classes, and every group lacks one.
func Survey() (lines []string) {
	for i := range 300 {
		a := float64(i*37%101)/25 - 2
		b := float64(i*53%89)/22 - 2
		g := []float64{0, 0, 0, 0, 1, 1, 2}[i%7]
		// Converting the products keeps the compiler from fusing them with the sums on some CPUs.
		score := float64(a*(1-0.8*g)) + float64(b*(0.3+0.5*g)) + float64(i*71%97)/24 - 2.6
		y := "no"
		if score > 0 {
			y = "yes"
		}
		kind := "q"
		switch {
		case y == "yes" && a > b:
			kind = "p"
		case y == "no" && g == 0:
			kind = "r"
		case y == "no":
			kind = "s"
		}
		site := i % 50
		weight := 1 + i*13%5
		lines = append(lines, fmt.Sprintf("r%03d,%v,%v,%v,%d,%d,%s,%s\n", i, a, b, g, site, weight, y, kind))
	}
	return lines
}
