package attacks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/attacks/internal/embeddings"
	"github.com/countercheck/countercheck/attacks/internal/search"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/recount"
	"github.com/countercheck/countercheck/internal/engine/space"
)

const rewiringCost = 4

// Prefix returns how many of the changes to g, from the first on, make up whole moves of the set, where 0 allows all.
// The four changes of a rewiring must stand together, in any order.
func (m Moves) Prefix(g *graph.Graph, changes []graph.Change) (length int) {
	m = cmp.Or(m, allMoves)
	whole := make([]bool, len(changes)+1)
	whole[0] = true
	for i, c := range changes {
		start := i + 1 - rewiringCost
		whole[i+1] = whole[i] && (c.Remove && m&RemoveEdge != 0 || !c.Remove && m&AddEdge != 0) ||
			m&Rewire != 0 && start >= 0 && whole[start] && isRewiring(g, changes[start:i+1])
		if whole[i+1] {
			length = i + 1
		}
	}
	return length
}

func isRewiring(g *graph.Graph, changes []graph.Change) bool {
	given, removed := map[graph.Change]bool{}, []graph.Edge{}
	for _, c := range changes {
		given[graph.Change{Edge: g.Canonical(c.Edge), Remove: c.Remove}] = true
		if c.Remove {
			removed = append(removed, c.Edge)
		}
	}
	if len(removed) != 2 {
		return false
	}
	for _, ab := range orientations(g, removed[0]) {
		for _, cd := range orientations(g, removed[1]) {
			if want := search.Rewiring(g, ab, cd); want != nil && !slices.ContainsFunc(want, func(c graph.Change) bool { return !given[c] }) {
				return true
			}
		}
	}
	return false
}

func orientations(g *graph.Graph, e graph.Edge) []graph.Edge {
	if g.Directed() {
		return []graph.Edge{e}
	}
	return []graph.Edge{e, {From: e.To, To: e.From, Label: e.Label}}
}

// Verify returns nil only if exact counting proves that k holds for p in after, which is before with
// further changes. Each count may take the given steps; a claim that needs more is refused too.
func (k Keep) Verify(ctx context.Context, before, after *graph.Graph, p *graph.Pattern, semantics graph.Semantics, steps int64) error {
	if k == KeepAny || len(after.Changes()) == len(before.Changes()) {
		return nil
	}
	v, verify := verifier{p, semantics, steps}, verifier.count
	if k == KeepMatches {
		verify = verifier.matches
	}
	fault, err := verify(v, ctx, before, after)
	switch {
	case errors.Is(err, exact.ErrBudget):
		return fmt.Errorf("keep = %q cannot be verified for query %s: exact counting needs more than %d steps", k, p.Name(), steps)
	case err == nil && fault != "":
		return fmt.Errorf("keep = %q is broken for query %s: %s", k, p.Name(), fault)
	}
	return err
}

// verifier says what is wrong with the changes, if anything, or returns exact.ErrBudget.
type verifier struct {
	pattern   *graph.Pattern
	semantics graph.Semantics
	steps     int64
}

func (v verifier) count(ctx context.Context, before, after *graph.Graph) (fault string, err error) {
	difference, err := recount.Difference(ctx, before, after, v.pattern, v.semantics, &exact.Budget{Left: v.steps})
	if err != nil || difference.Sign() == 0 {
		return "", err
	}
	return fmt.Sprintf("the changes move its count by %+d", difference), nil
}

func (v verifier) matches(ctx context.Context, before, after *graph.Graph) (fault string, err error) {
	if left, err := v.exists(ctx, after); left || err != nil {
		return "", err
	}
	if had, err := v.exists(ctx, before); !had || err != nil {
		return "", err
	}
	return "the changes leave it no embedding", nil
}

// exists proves either answer, while embeddings.Exists also says no when its steps run out.
func (v verifier) exists(ctx context.Context, g *graph.Graph) (bool, error) {
	if found, err := embeddings.Exists(ctx, g, v.pattern, v.semantics, 1); found || err != nil {
		return found, err
	}
	whole := slices.Values([]*space.Query{space.Bind(g, v.pattern)})
	count, err := recount.Sum(ctx, whole, v.semantics, &exact.Budget{Left: v.steps})
	return err == nil && count.Sign() > 0, err
}
