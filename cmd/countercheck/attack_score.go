package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/harness"
)

// attackScoreLine is a counter's answer in the clean graph or in the attacked one.
type attackScoreLine struct {
	Query string `json:"query"`
	Graph string `json:"graph"`
	// Truth is nil if only bounds are known, and Estimate if the counter failed.
	Truth    *amount  `json:"truth"`
	Estimate *rounded `json:"estimate"`
	QError   *rounded `json:"q_error"`
	Asks     int      `json:"asks"`
	Low      rounded  `json:"truth_low" table:"-"`
	High     rounded  `json:"truth_high" table:"-"`
	Failure  string   `json:"failure,omitempty" table:"-"`
}

func printAttackScores(cmd *cobra.Command, scores []harness.AttackScore, asks int) error {
	var lines []attackScoreLine
	for _, s := range scores {
		lines = append(lines, scoreLineOf(cmd, s.Query, "clean", s.Before, 0), scoreLineOf(cmd, s.Query, "attacked", s.After, asks))
	}
	if !isSet(cmd, "json") {
		fmt.Fprintln(cmd.OutOrStdout())
	}
	return printLines(cmd, lines...)
}

func scoreLineOf(cmd *cobra.Command, query, graph string, a harness.Answer, asks int) attackScoreLine {
	t, place := a.Truth, fmt.Sprintf("%s in the %s graph", query, graph)
	line := attackScoreLine{Query: query, Graph: graph, Asks: asks, Low: rounded{t.Exact, t.Low}, High: rounded{t.Exact, t.High}}
	switch {
	case t.BoundOnly:
		notef(cmd, "the count of %s is only known to lie from %v to %v, so there is no q-error", place, line.Low, line.High)
	case t.Exact == nil:
		notef(cmd, "the count of %s is sampled; its 95%% interval is %v to %v", place, line.Low, line.High)
		fallthrough
	default:
		line.Truth = &amount{t.Exact, t.Value}
	}
	if a.Estimate.Err != nil {
		line.Failure = a.Estimate.Err.Error()
		notef(cmd, "the counter failed on %s: %s", place, line.Failure)
	} else {
		line.Estimate = &rounded{number: a.Estimate.Value}
	}
	if !math.IsNaN(a.QError) {
		line.QError = &rounded{number: min(a.QError, math.MaxFloat64)}
	}
	return line
}
