package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/kernels"
)

// A choice is a flag that takes one of a few words. The first is the default.
type choice struct {
	value   string
	allowed []string
}

func (c *choice) register(cmd *cobra.Command, name, usage string, allowed ...string) {
	c.value, c.allowed = allowed[0], allowed
	cmd.Flags().Var(c, name, usage)
	complete := cobra.FixedCompletions(allowed, cobra.ShellCompDirectiveNoFileComp)
	_ = cmd.RegisterFlagCompletionFunc(name, complete) // fails only for an unknown flag
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return strings.Join(c.allowed, "|") }

func (c *choice) Set(word string) error {
	if !slices.Contains(c.allowed, word) {
		return fmt.Errorf("want one of %s", strings.Join(c.allowed, ", "))
	}
	c.value = word
	return nil
}

// A pairsFlag collects the classes of every --pair.
type pairsFlag []data.Pair

func (p *pairsFlag) String() string { return strings.Trim(fmt.Sprint(*p), "[]") }
func (*pairsFlag) Type() string     { return "A:B" }

// Set splits the text at its first colon. A class may itself hold colons, so package data
// tries the other splits once it knows the labels.
func (p *pairsFlag) Set(text string) error {
	classes := strings.SplitN(text, ":", 2)
	if len(classes) != 2 || classes[0] == "" || classes[1] == "" || classes[0] == classes[1] {
		return fmt.Errorf("want two different classes, as in 0:8, not %q", text)
	}
	*p = append(*p, data.Pair{Positive: classes[0], Negative: classes[1]})
	return nil
}

// A lossesFlag collects losses from lists of their names.
type lossesFlag []kernels.Loss

func (l *lossesFlag) String() string { return strings.Trim(fmt.Sprint(*l), "[]") }
func (*lossesFlag) Type() string     { return "L,..." }

func (l *lossesFlag) Set(text string) error {
	for _, name := range cell.SplitList(text) {
		var loss kernels.Loss
		if err := loss.UnmarshalText([]byte(strings.TrimSpace(name))); err != nil {
			return err
		}
		*l = append(*l, loss)
	}
	return nil
}

// An l1sFlag collects lists of L1 penalties, or the word auto.
type l1sFlag struct {
	penalties []float64
	auto      bool
}

func (*l1sFlag) Type() string { return "X,...|auto" }

func (l *l1sFlag) String() string {
	if l.auto {
		return "auto"
	}
	return strings.Trim(fmt.Sprint(l.penalties), "[]")
}

func (l *l1sFlag) Set(text string) error {
	if text == "auto" {
		l.auto = true
		return nil
	}
	for _, number := range cell.SplitList(text) {
		penalty, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if err != nil {
			return fmt.Errorf("want auto, or numbers such as 0.01,0.001, not %q", text)
		}
		l.penalties = append(l.penalties, penalty)
	}
	return nil
}

// A durationFlag takes a Go duration such as 90s, or a bare number of seconds.
type durationFlag time.Duration

func (d *durationFlag) String() string { return time.Duration(*d).String() }
func (*durationFlag) Type() string     { return "TIME" }

func (d *durationFlag) Set(text string) error {
	const mostSeconds = 1e9 // 31 years, which a time.Duration can still hold
	duration, err := time.ParseDuration(text)
	if seconds, numberErr := strconv.ParseFloat(text, 64); numberErr == nil && seconds >= 0 {
		duration = time.Duration(min(seconds, mostSeconds) * float64(time.Second))
		err = nil
	}
	if err != nil || duration < 0 {
		return fmt.Errorf("want a time such as 90s or 5m, not %q", text)
	}
	*d = durationFlag(duration)
	return nil
}

// A columnsFlag collects lists of columns. Package data takes them apart, since only the
// file can tell whether a comma is part of a name.
type columnsFlag []string

func (c *columnsFlag) String() string { return "[" + strings.Join(*c, ",") + "]" }
func (*columnsFlag) Type() string     { return "stringSlice" }

func (c *columnsFlag) Set(text string) error {
	*c = append(*c, text)
	return nil
}

// A joinedFlag is like a columnsFlag, but joins the lists with commas into one string.
type joinedFlag string

func (j *joinedFlag) String() string { return string(*j) }
func (*joinedFlag) Type() string     { return "string" }

func (j *joinedFlag) Set(text string) error {
	if *j != "" {
		*j += ","
	}
	*j += joinedFlag(text)
	return nil
}
