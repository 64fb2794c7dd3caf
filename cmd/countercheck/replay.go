package main

import (
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/harness"
	"github.com/countercheck/countercheck/reports"
)

func init() { register(newReplay) }

type replayLine struct {
	Counter string `json:"counter"`
	Query   string `json:"query"`
	Attack  string `json:"attack"`
	// Truth has all the digits of an exact count, and is nil if only bounds are known.
	Truth    *string  `json:"truth"`
	Exact    bool     `json:"truth_exact"`
	Estimate *float64 `json:"estimate"`
	QError   *float64 `json:"q_error"`
	Failure  string   `json:"failure,omitempty" table:"-"`
}

func newReplay() *cobra.Command {
	var external bool
	cmd := &cobra.Command{
		Use:   "replay CASE...",
		Short: "Count one of a run's worst cases again, and ask its counter",
		Long: "Count one of a run's worst cases again, and ask its counter. A case is a numbered folder\n" +
			"under replay/ in the run's folder; the report names the one for each of a counter's worst queries.",
		Example: "  countercheck replay out/replay/1-lss",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var replayed []reports.Estimate
			for _, dir := range args {
				e, err := harness.Replay(cmd.Context(), harness.ReplayOptions{Case: dir, External: external}, harnessOptions(cmd, ""))
				if err != nil {
					return err
				}
				if e.Failure != "" {
					notef(cmd, "%s gives no answer to query %s: %s", e.Counter, e.Query, e.Failure)
				}
				replayed = append(replayed, e)
			}
			return printAll(cmd, replayed, replayLineOf)
		},
	}
	cmd.Flags().BoolVar(&external, "external", false, "allow the program or files that the run's config names for the counter")
	addJobsFlag(cmd)
	return cmd
}

func replayLineOf(e reports.Estimate) replayLine {
	line := replayLine{Counter: e.Counter, Query: e.Query, Attack: e.Attack, Exact: e.Truth.Exact != nil, Failure: e.Failure}
	if line.Exact {
		line.Truth = new(e.Truth.Exact.String())
	} else if !e.Truth.BoundOnly {
		line.Truth = new(strconv.FormatFloat(e.Truth.Value, 'g', -1, 64))
	}
	if e.Failure == "" {
		line.Estimate = &e.Value
	}
	if !math.IsNaN(e.QError) {
		line.QError = &e.QError
	}
	return line
}
