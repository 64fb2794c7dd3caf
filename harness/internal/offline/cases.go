// Package offline serves counters that run elsewhere: it exports a finished
// robustness study in the layouts that they read, and scores the estimates that come back.
//
// It works from a run's records alone, so what is exported and scored is exactly
// what the report shows. An estimate is never matched to a case by a guess.
package offline

import (
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
)

// changedEdges finds the edges in which each case's graph differs from the clean one.
type changedEdges map[records.Case][]records.AddedEdge

func indexEdges(r *records.Robustness) changedEdges {
	index := changedEdges{}
	for _, run := range r.Attacks {
		index[run.Case] = run.Edges
	}
	return index
}

func (index changedEdges) of(c records.Case) []records.AddedEdge {
	if edges, own := index[c]; own {
		return edges
	}
	return index[trialOf(c)]
}

// graphOf returns a text that two cases share only if they have the same graph.
func (index changedEdges) graphOf(c records.Case) string {
	edges := list.Map(index.of(c), func(e records.AddedEdge) string { return fmt.Sprintf("%s %q %q %q", e.Change(), e.U, e.V, e.Label) })
	slices.Sort(edges)
	return fmt.Sprintf("%q %s", c.Dataset, strings.Join(edges, " "))
}

// trialOf returns the case without its query.
func trialOf(c records.Case) records.Case {
	c.Query = ""
	return c
}

const namesShown = 10

// listSome names the first few items and counts the rest.
func listSome(items []string, separator string) string {
	text := strings.Join(items[:min(len(items), namesShown)], separator)
	if len(items) > namesShown {
		text += fmt.Sprintf(" and %d more", len(items)-namesShown)
	}
	return text
}
