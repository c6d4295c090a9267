// Command paper reruns the experiments of the ASMOP paper's section 5. It writes a
// figure for each and curves.csv, and prints a table of the final states.
// "make paper" runs it, and docs/paper.md discusses the results.
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/asmop-go/asmop/bench/internal/chart"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/baseline"
)

func main() {
	mnist, fashion := flag.String("mnist", "", "the folder of MNIST"), flag.String("fashion", "", "the folder of Fashion-MNIST")
	cifar, out := flag.String("cifar", "", "the folder of CIFAR-10's binary files"), flag.String("out", "out/paper", "the folder for the results")
	flag.Parse()
	log.SetFlags(0)
	if err := runAll(datasets(*mnist, *fashion, *cifar), *out, os.Stdout); err != nil {
		log.Fatal(err)
	}
}

// A study collects the results.
type study struct {
	folder string
	table  io.Writer
	csv    bytes.Buffer
}

func runAll(sets []dataset, folder string, table io.Writer) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	s := &study{folder: folder, table: table}
	fmt.Fprintf(&s.csv, "experiment,method,seed,%s\n", strings.Join(quantityNames[:], ","))
	fmt.Fprintf(table, "| experiment | method | ω: mean (least to most) | excess | f¹, f² | samples | iterations | seconds |\n%s|\n", strings.Repeat("| --- ", 8))
	for _, d := range sets {
		groups, err := d.load(d.folder)
		if d.folder == "" || errors.Is(err, fs.ErrNotExist) {
			log.Printf("skipping %s: %s", d.name, d.advice)
			continue
		}
		if err == nil {
			err = errors.Join(s.compare(d.name+"-convex", groups, false, d.convex), s.compare(d.name+"-mixed", groups, true, d.mixed))
		}
		if err == nil && d.name == "mnist" {
			err = s.vary(groups, d.convex.budget)
		}
		if err != nil {
			return err
		}
	}
	log.Println("the figures and curves.csv are in", folder)
	return os.WriteFile(filepath.Join(folder, "curves.csv"), s.csv.Bytes(), 0o666)
}

const fastName = "fast preset"

func paperPreset(name string, c solver.Constants) variant {
	return variant{name, solver.Settings{Preset: solver.Paper, Constants: c}}
}

// compare is sections 5.1 and 5.2.
func (s *study) compare(name string, groups [2]group, mixed bool, set setting) error {
	p, err := newProblem(groups, mixed, set.budget)
	if err != nil {
		return err
	}
	log.Printf("%s: the optimum is %.12f, and ω at x₀ is %.1e; searching the baselines' settings", name, p.optimum, p.start[omega])
	return s.figure(name, p,
		paperPreset("ASMOP", set.constants),
		p.search("SMOP Θ=%g", []float64{1e-4, 1e-3, 1e-2, 0.1, 1}, func(v float64) solver.Method { return baseline.SMOP(baseline.SMOPSettings{Theta: v}) }),
		p.search("SMG step=%g", []float64{0.1, 0.3, 1, 3, 10}, func(v float64) solver.Method { return baseline.SMG(baseline.SMGSettings{Step: v}) }),
		variant{name: fastName})
}

// vary is section 5.3.
func (s *study) vary(groups [2]group, budget int64) error {
	p, err := newProblem(groups, false, budget)
	if err != nil {
		return err
	}
	slack := func(name string, c2 float64) variant { return paperPreset(name, solver.Constants{CheckSlack: c2}) }
	return errors.Join(
		s.figure("mnist-slack", p, slack("C2=10000", 1e4), slack("C2=1", 1), slack("C2=100", 100)),
		s.figure("mnist-growth", p, paperPreset("ΔN=1 C2=1", solver.Constants{CheckSlack: 1, SampleStep: 1e-12}), slack("ΔN=2% C2=1", 1), slack("ΔN=2% C2=100", 100)))
}

// figure runs every variant on every seed.
func (s *study) figure(name string, p *problem, variants ...variant) error {
	panels := [4]chart.Panel{
		{XLabel: "FEV, millions", YLabel: "true ω"}, {XLabel: "seconds", YLabel: "true ω"},
		{XLabel: "FEV, millions", YLabel: "largest loss − optimum"}, {XLabel: "FEV, millions", YLabel: "sample rows (dashed: second)"},
	}
	for style, v := range variants {
		log.Printf("%s: %s", name, v.name)
		if v.name == fastName { // it would squeeze the others into a line
			panels[0].Framed, panels[1].Framed, panels[2].Framed = style, style, style
		}
		var all ensemble
		for seed := range uint64(seeds) {
			states, err := p.run(v.settings, seed+1, checkpoints)
			if err != nil {
				return fmt.Errorf("%s, %s, seed %d: %w", name, v.name, seed+1, err)
			}
			for _, st := range slices.Compact(slices.Clone(states)) {
				fmt.Fprintf(&s.csv, "%s,%s,%d,%s\n", name, v.name, seed+1, strings.ReplaceAll(strings.Trim(fmt.Sprint(st), "[]"), " ", ","))
			}
			all = append(all, states)
		}
		for i, c := range []chart.Curve{all.curve(fev, omega), all.curve(seconds, omega), all.curve(fev, excess), all.curve(fev, sample1), all.curve(fev, sample2)} {
			if c.Name, c.Style, c.Dashed = v.name, style, i == 4; i >= 3 {
				c.Low = nil
			}
			panels[min(i, 3)].Curves = append(panels[min(i, 3)].Curves, c)
		}
		final := func(quantity int) float64 { return stat.Mean(all.at(checkpoints-1, quantity), nil) }
		omegas := all.at(checkpoints-1, omega)
		fmt.Fprintf(s.table, "| %s | %s | %.1e (%.1e to %.1e) | %.2g | %.3g, %.3g | %.0f, %.0f | %.0f | %.2f |\n", name, v.name, final(omega),
			slices.Min(omegas), slices.Max(omegas), final(excess), final(value1), final(value2), final(sample1), final(sample2), final(iterations), final(seconds))
	}
	return chart.SavePanels(filepath.Join(s.folder, name+".png"), name, panels)
}

// An ensemble is one variant's states, by seed and checkpoint.
type ensemble [][]state

func (e ensemble) at(checkpoint, quantity int) (values []float64) {
	for _, states := range e {
		values = append(values, states[checkpoint][quantity])
	}
	return values
}

// curve returns the means over the seeds, with a band of one standard deviation. The
// band stops at the least value, since a logarithmic axis cannot reach zero.
func (e ensemble) curve(x, y int) (c chart.Curve) {
	for k := range e[0] {
		values, at := e.at(k, y), stat.Mean(e.at(k, x), nil)
		if x == fev {
			at /= 1e6
		}
		mean, deviation := stat.MeanStdDev(values, nil)
		c.X, c.Y = append(c.X, at), append(c.Y, mean)
		c.Low, c.High = append(c.Low, max(mean-deviation, slices.Min(values))), append(c.High, mean+deviation)
	}
	return c
}
