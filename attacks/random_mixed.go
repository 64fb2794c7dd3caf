package attacks

import (
	"cmp"
	"context"
	"slices"

	"github.com/countercheck/countercheck/attacks/internal/search"
	"github.com/countercheck/countercheck/graph"
)

// randomMixed is the control for attacks that both add and remove. Each move is of a random kind among those allowed.
type randomMixed struct{}

func (randomMixed) Traits() Traits {
	return Traits{
		Name: "random-mixed", Version: 1, ReadsQueries: true, UsesSeed: true, Moves: allMoves, PerBudget: true,
		Summary: "control: random additions, removals and rewirings whose labels fit an edge of a query; the score is 0",
	}
}

func (randomMixed) Choose(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o Options) (Result, error) {
	r := randFor(queries, o.Seed, "random-mixed")
	absent, present, chosen := labelPools(g, queries, r), edgePools(g, queries, r), map[graph.Edge]bool{}
	// An option is a kind of move for one query edge. It gives no changes if this draw failed, and false if all will.
	type option struct {
		cost int
		draw func() ([]graph.Change, bool)
	}
	var options []option
	moves := cmp.Or(o.Moves, allMoves)
	for i := range absent {
		if moves&AddEdge != 0 {
			options = append(options, option{1, func() ([]graph.Change, bool) {
				e, ok := absent[i].draw(g, chosen)
				return []graph.Change{{Edge: e}}, ok
			}})
		}
		if moves&RemoveEdge != 0 {
			options = append(options, option{1, func() ([]graph.Change, bool) {
				e, ok := present[i].draw(g, chosen)
				return []graph.Change{{Edge: e, Remove: true}}, ok
			}})
		}
		if moves&Rewire != 0 {
			options = append(options, option{4, func() ([]graph.Change, bool) { return present[i].drawRewiring(g, chosen) }})
		}
	}
	var changes []graph.Change
	for len(changes) < o.K && len(options) > 0 && ctx.Err() == nil {
		at := r.IntN(len(options))
		var move []graph.Change
		possible := len(changes)+options[at].cost <= o.K
		if possible {
			move, possible = options[at].draw()
		}
		if !possible {
			options = slices.Delete(options, at, at+1)
			continue
		}
		for _, c := range move {
			chosen[g.Canonical(c.Edge)], changes = true, append(changes, c)
		}
	}
	return resultOf(described(g, changes, 0), o.K, "no other allowed move fits a query edge and the budget"), ctx.Err()
}

func (p *edgePool) drawRewiring(g *graph.Graph, chosen map[graph.Edge]bool) ([]graph.Change, bool) {
	first, _ := p.draw(g, chosen)
	second, ok := p.draw(g, chosen)
	if !ok {
		return nil, false
	}
	changes := search.Rewiring(g, first, second)
	if slices.ContainsFunc(changes, func(c graph.Change) bool { return chosen[c.Edge] }) {
		return nil, true
	}
	return changes, true
}
