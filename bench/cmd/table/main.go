// Command table reads the output of the kernel benchmarks on standard input and
// prints their medians as Markdown tables. "make bench-peers" runs it.
package main

import (
	"bufio"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

func main() {
	r, err := parse(os.Stdin)
	if err != nil {
		log.Fatal(err)
	}
	r.printRatios(os.Stdout)
	r.printNarrow(os.Stdout)
	r.printWidths(os.Stdout)
}

// A job is a benchmark's name, short of its storage and implementation.
type job struct{ op, loss, shape, batch string }

type key struct {
	job
	store, impl string // for OpenBLAS, impl ends in the name of its kernels
}

type results struct {
	order  []key // the assembly and Go tiers, as first seen
	times  map[key][]float64
	bytes  map[key]float64
	widths map[string]map[int][]float64 // ns per element, by storage and width
}

var (
	suiteLine = regexp.MustCompile(`^Benchmark(\w+)/loss=(\S+)/shape=(\S+)/batch=(\S+)/store=(\S+)/impl=(\w+)\S*\s+\d+\s+(\S+) ns/op(?:\s+(\S+) MB/s)?`)
	widthLine = regexp.MustCompile(`^BenchmarkWidth/store=(\w+)/cols=(\d+).*\s(\S+) ns/element`)
)

func number(text string) float64 {
	v, _ := strconv.ParseFloat(text, 64) // an absent figure is 0
	return v
}

func parse(input io.Reader) (*results, error) {
	r := &results{times: map[key][]float64{}, bytes: map[key]float64{}, widths: map[string]map[int][]float64{}}
	core := ""
	lines := bufio.NewScanner(input)
	for lines.Scan() {
		if name, ok := strings.CutPrefix(lines.Text(), "openblas-core: "); ok {
			core = name
		} else if m := suiteLine.FindStringSubmatch(lines.Text()); m != nil {
			k := key{job{m[1], m[2], m[3], m[4]}, m[5], m[6]}
			if k.impl == "openblas" {
				k.impl += "/" + core
			} else if r.times[k] == nil && !slices.Contains([]string{"read", "gonum", "scipy"}, k.impl) {
				r.order = append(r.order, k)
			}
			r.times[k], r.bytes[k] = append(r.times[k], number(m[7])), number(m[7])*number(m[8])/1e3
		} else if m := widthLine.FindStringSubmatch(lines.Text()); m != nil {
			if r.widths[m[1]] == nil {
				r.widths[m[1]] = map[int][]float64{}
			}
			cols := int(number(m[2]))
			r.widths[m[1]][cols] = append(r.widths[m[1]][cols], number(m[3]))
		}
	}
	return r, lines.Err()
}

// median is NaN for no values.
func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}

// fastest returns the least median among the implementations with that prefix.
func (r *results) fastest(j job, store, prefix string) float64 {
	least := math.NaN()
	for k, times := range r.times {
		if k.job == j && k.store == store && strings.HasPrefix(k.impl, prefix) && !(least < median(times)) {
			least = median(times)
		}
	}
	return least
}

func cell(format string, v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	return fmt.Sprintf(format, v)
}

// printRatios compares the best tier with the faster of OpenBLAS's kernel sets,
// and the AVX2 tier with its Haswell set.
func (r *results) printRatios(w io.Writer) {
	if len(r.order) == 0 {
		return
	}
	fmt.Fprintln(w, "| call | loss | shape | batch | store | impl | µs | GB/s | of read | × dgemv | × sgemv | × gonum | × SciPy |")
	fmt.Fprintln(w, strings.Repeat("| --- ", 13)+"|")
	for _, k := range r.order {
		t, openblas, single := median(r.times[k]), "openblas", math.NaN()
		if k.impl == "avx2" {
			openblas = "openblas/Haswell"
		}
		if k.store == "f32" {
			single = r.fastest(k.job, "f32", openblas)
		}
		fmt.Fprintf(w, "| %s |\n", strings.Join([]string{
			k.op, k.loss, k.shape, k.batch, k.store, k.impl, cell("%.1f", t/1e3), cell("%.1f", r.bytes[k]/t),
			cell("%.0f%%", 100*r.fastest(k.job, k.store, "read")/t), cell("%.2f", r.fastest(k.job, "f64", openblas)/t),
			cell("%.2f", single/t), cell("%.2f", r.fastest(k.job, "f64", "gonum")/t), cell("%.2f", r.fastest(k.job, "csr", "scipy")/t),
		}, " | "))
	}
}

// printNarrow shows the time of a row at each width up to 64, sixteen to a line.
func (r *results) printNarrow(w io.Writer) {
	const widest, inLine = 64, 16
	if len(r.widths) == 0 {
		return
	}
	fmt.Fprint(w, "| ns a row | columns |")
	for k := range inLine {
		fmt.Fprintf(w, " +%d |", k)
	}
	fmt.Fprintf(w, "\n%s|\n", strings.Repeat("| --- ", inLine+2))
	for _, store := range []string{"f64", "f32", "u8"} {
		for first := 1; first <= widest; first += inLine {
			fmt.Fprintf(w, "| %s | %d |", store, first)
			for cols := first; cols < first+inLine; cols++ {
				fmt.Fprintf(w, " %s |", cell("%.1f", median(r.widths[store][cols])*float64(cols)))
			}
			fmt.Fprintln(w)
		}
	}
	fmt.Fprintln(w)
}

// printWidths shows some widths, and the one that stands out most: the slowest
// against the median of the eight widths on either side.
func (r *results) printWidths(w io.Writer) {
	if len(r.widths) == 0 {
		return
	}
	shown := []int{107, 512, 785, 1024, 2048, 4096, 4100}
	fmt.Fprint(w, "| ns per element |")
	for _, cols := range shown {
		fmt.Fprintf(w, " %d |", cols)
	}
	fmt.Fprintf(w, " worst against its neighbours |\n%s|\n", strings.Repeat("| --- ", len(shown)+2))
	for _, store := range []string{"f64", "f32", "u8"} {
		times := r.widths[store]
		fmt.Fprintf(w, "| %s |", store)
		for _, cols := range shown {
			fmt.Fprintf(w, " %s |", cell("%.3f", median(times[cols])))
		}
		worst, at := 0.0, 0
		for cols := range times {
			var around []float64
			for reach, d := min(8, cols-1), 0; d <= 2*reach; d++ {
				around = append(around, times[cols-reach+d]...)
			}
			if ratio := median(times[cols]) / median(around); ratio > worst {
				worst, at = ratio, cols
			}
		}
		fmt.Fprintf(w, " %.2f× at %d |\n", worst, at)
	}
}
