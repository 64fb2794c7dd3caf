// Package userattack makes attacks of what users bring: files of changes, and programs that choose them.
//
// It trusts neither. Every change is checked against the graph, the budget and the allowed moves, and what an
// attack claims to keep is proved by exact counting. A fault is an error that names it, never a change left out.
package userattack

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/matching"
)

const allMoves = attacks.AddEdge | attacks.RemoveEdge | attacks.Rewire

// changed is a graph before and after some legal changes.
type changed struct{ before, after *graph.Graph }

func (c changed) changes() []graph.Change { return c.after.Changes()[len(c.before.Changes()):] }

// first returns the graphs before and after the first n changes.
func (c changed) first(n int) (changed, error) {
	g, changes := c.before, slices.Clone(c.changes()[:n])
	for i, change := range changes {
		g, changes[i].Label = g.WithEdgeLabel(c.after.EdgeLabels().Text(change.Label))
	}
	g, err := g.Apply(changes...)
	return changed{c.before, g}, err
}

// name words the change at position i as a file of changes would.
func (c changed) name(i int) string {
	change, verb := c.changes()[i], "add"
	if change.Remove {
		verb = "remove"
	}
	return fmt.Sprintf("change %d (%s %s %s)", i+1, verb, c.after.ID(change.From), c.after.ID(change.To))
}

// surplus refuses a total of changes beyond the budget k.
func (c changed) surplus(k, total int) error {
	return fmt.Errorf("%s is the first beyond the budget of %d; there are %d in all", c.name(k), k, total)
}

// wholeMoves returns how many of the first n changes make up whole moves.
func (c changed) wholeMoves(moves attacks.Moves, n int) int {
	// A rewiring's labels are those of present edges, so the graph before knows them.
	return moves.Prefix(c.before, c.changes()[:n])
}

func (c changed) checkMoves(moves attacks.Moves) error {
	n := len(c.changes())
	at := c.wholeMoves(moves, n)
	switch {
	case at == n:
		return nil
	case moves&attacks.Rewire != 0:
		return fmt.Errorf("%s is not allowed by moves = %q; a rewiring is four changes in a row that turn a-b and c-d into a-d and c-b", c.name(at), moves)
	}
	return fmt.Errorf("%s is not allowed by moves = %q", c.name(at), moves)
}

// result verifies o.Keep, and describes the changes. Their score is 0.
func (c changed) result(ctx context.Context, queries []*graph.Pattern, o attacks.Options) (attacks.Result, error) {
	if o.Keep != attacks.KeepAny && len(queries) == 0 {
		return attacks.Result{}, fmt.Errorf("keep = %q needs a query", o.Keep)
	}
	for _, p := range queries {
		if err := o.Keep.Verify(ctx, c.before, c.after, p, o.Semantics, cmp.Or(o.Steps, matching.DefaultTruthSteps)); err != nil {
			return attacks.Result{}, err
		}
	}
	return attacks.Result{Edges: list.Map(c.changes(), func(change graph.Change) attacks.Addition {
		return attacks.Addition{From: change.From, To: change.To, Label: c.after.EdgeLabels().Text(change.Label), Remove: change.Remove}
	})}, nil
}
