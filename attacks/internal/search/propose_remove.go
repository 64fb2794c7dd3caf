package search

import (
	"cmp"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// share is an edge and the weight of the drawn embeddings in which it plays one query edge.
type share struct {
	edge   graph.Edge
	weight float64
}

// players returns the edges that play e in the drawn embeddings, the heaviest first.
func (v *variation) players(e graph.PatternEdge) (shares []share) {
	for i, sample := range v.samples {
		edge := v.g.Canonical(v.image(e, sample.Images))
		if at := slices.IndexFunc(shares, func(s share) bool { return s.edge == edge }); at >= 0 {
			shares[at].weight += v.weights[i]
		} else if v.g.Has(edge) {
			shares = append(shares, share{edge, v.weights[i]})
		}
	}
	slices.SortStableFunc(shares, func(a, b share) int { return cmp.Compare(b.weight, a.weight) })
	return shares
}

// narrowPlayers returns the players of the query edge that has the fewest among a few random ones.
func (v *variation) narrowPlayers(least int) (narrowest []share) {
	for range 1 + v.r.IntN(5) {
		if shares := v.players(oneOf(v.r, v.pattern.Edges())); len(shares) >= least && (narrowest == nil || len(shares) < len(narrowest)) {
			narrowest = shares
		}
	}
	return narrowest
}

// removeShared removes an edge that many embeddings need.
func (v *variation) removeShared() []move {
	if shares := v.narrowPlayers(1 + v.r.IntN(2)); shares != nil {
		return []move{v.removing(shares[min(len(shares)-1, int(v.r.ExpFloat64()))].edge)}
	}
	return nil
}

// cut removes all players of one query edge, or all but the lightest. What is left of the candidate space then holds few embeddings or none.
func (v *variation) cut() []move { return v.removingAll(v.narrowPlayers(1)) }

func (v *variation) removingAll(shares []share) (moves []move) {
	if len(shares) > 1 && v.r.IntN(3) == 0 {
		shares = shares[:len(shares)-1]
	}
	for _, s := range shares[:min(len(shares), v.budget)] {
		moves = append(moves, v.removing(s.edge))
	}
	return moves
}

// removeCandidateEdge removes an edge that filtering has kept, whether an embedding uses it or not.
func (v *variation) removeCandidateEdge() []move {
	return []move{v.removing(v.image(oneOf(v.r, v.pattern.Edges()), v.mapping()))}
}

// removeNearby removes any edge at an embedding. A network may read it even if the query cannot use it.
func (v *variation) removeNearby() []move {
	from := oneOf(v.r, v.either())
	to := v.neighbour(from)
	if !v.g.Adjacent(from, to) {
		from, to = to, from
	}
	return []move{v.removing(v.playing(graph.PatternEdge{Label: graph.Wildcard}, from, to))}
}

// redirect cuts a query edge at one vertex, and lets that vertex collide with another instead. This
// swaps embeddings for mappings that fail only by using a vertex twice, which few counters can see.
func (v *variation) redirect() []move {
	w, moves := v.collision()
	if moves == nil {
		return nil
	}
	var narrowest []share
	for _, e := range v.pattern.Edges() {
		if e.From == w || e.To == w {
			if shares := v.players(e); narrowest == nil || len(shares) < len(narrowest) {
				narrowest = shares
			}
		}
	}
	cut := v.removingAll(narrowest)
	return append(moves, cut[:min(len(cut), max(0, v.budget-len(moves)))]...)
}
