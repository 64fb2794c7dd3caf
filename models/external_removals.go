package models

import (
	"context"
	"errors"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// ErrRemovals refuses a graph with removed edges to an external program that would take it for one without.
// Its text tells the user what to add to the program.
var ErrRemovals = errors.New(`the program has not said that it understands removed edges: make it take the edges in "removed" out of the graph ` +
	`and answer start with {"protocol": 1, "removals": true}, or, if its estimates ignore "added" too, with {"protocol": 1, "reads_graph": false}`)

// abilities are what a program says of itself in its answer to start.
type abilities struct {
	Removals   bool  `json:"removals"`
	ReadsGraph *bool `json:"reads_graph"`
}

func (a abilities) ignoresGraph() bool { return a.ReadsGraph != nil && !*a.ReadsGraph }

func (a abilities) takesRemovals() bool { return a.Removals || a.ignoresGraph() }

// check returns ErrRemovals if the program may not be sent g.
func (a abilities) check(g *graph.Graph) error {
	if !a.takesRemovals() && slices.ContainsFunc(g.Changes(), func(c graph.Change) bool { return c.Remove }) {
		return ErrRemovals
	}
	return nil
}

// CheckRemovals returns nil if c may be trained on and asked about g with edges removed, and ErrRemovals if not.
// It starts an external counter's program once, without training or loading; any other error is that start's.
// All other counters take removals.
func CheckRemovals(ctx context.Context, c Counter, s Setting, g *graph.Graph) error {
	external, ok := c.(*externalCounter)
	if !ok {
		return nil
	}
	running, err := external.start(ctx, s, g.Clean())
	if err != nil {
		return err
	}
	running.process.Stop()
	if !running.abilities.takesRemovals() {
		return ErrRemovals
	}
	return nil
}
