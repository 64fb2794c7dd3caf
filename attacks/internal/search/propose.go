package search

import (
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// proposers are the ways to vary a set of changes, with the moves that each needs.
var proposers = []struct {
	add, remove, rewire bool
	propose             func(*variation) []move
}{
	{remove: true, propose: (*variation).removeShared},
	{remove: true, propose: (*variation).cut},
	{remove: true, propose: (*variation).removeCandidateEdge},
	{remove: true, propose: (*variation).removeNearby},
	{add: true, propose: (*variation).addStandIn},
	{add: true, propose: (*variation).addCollision},
	{add: true, propose: (*variation).addCandidateEdge},
	{add: true, propose: (*variation).addLikeEarlier},
	{add: true, propose: (*variation).addNearby},
	{add: true, remove: true, propose: (*variation).redirect},
	{rewire: true, propose: (*variation).rewire},
	{propose: (*variation).borrow},
	{propose: (*variation).drop},
}

func (s *searcher) allowedProposers() (allowed []int) {
	for i, p := range proposers {
		if (s.Add || !p.add) && (s.Remove || !p.remove) && (s.Rewire || !p.rewire) {
			allowed = append(allowed, i)
		}
	}
	return allowed
}

// variation is one proposal in the making.
type variation struct {
	guide
	g       *graph.Graph
	pattern *graph.Pattern
	r       *rand.Rand
	budget  int
	// kept are the parent's moves that stay.
	kept    []move
	parents ranking
}

// vary returns the parent's moves with those of a proposer. Where that passes the budget, some of the parent's make way.
func (s *searcher) vary(parent *trial, parents ranking, proposer int) []move {
	v := &variation{parent.guide, parent.graph, s.Pattern, s.Rand, s.Budget, slices.Clone(parent.moves), parents}
	if len(s.Pattern.Edges()) == 0 {
		return nil
	}
	var fresh []move
	// A large budget could not be spent one move at a time.
	for range 1 + s.Rand.IntN(1+s.Budget/mostSizes) {
		for _, m := range proposers[proposer].propose(v) {
			if len(m) > 0 && !slices.ContainsFunc(fresh, func(other move) bool { return slices.Equal(m, other) }) &&
				!slices.ContainsFunc(m, func(c graph.Change) bool { return v.g.CheckChange(c) != nil }) {
				fresh = append(fresh, m)
			}
		}
	}
	for excess := len(slices.Concat(v.kept...)) + len(slices.Concat(fresh...)) - s.Budget; excess > 0 && len(v.kept) > 0; {
		excess -= v.dropOne()
	}
	return append(v.kept, fresh...)
}

func (v *variation) dropOne() (changes int) {
	at := v.r.IntN(len(v.kept))
	changes, v.kept = len(v.kept[at]), slices.Delete(v.kept, at, at+1)
	return changes
}

func (v *variation) drop() []move {
	if len(v.kept) > 0 {
		v.dropOne()
	}
	return nil
}

// borrow takes moves from another good trial.
func (v *variation) borrow() []move {
	moves, share := slices.Clone(v.parents.pick(v.r).moves), v.r.Float64()*1.5
	return slices.DeleteFunc(moves, func(move) bool { return v.r.Float64() > share })
}

// embedding returns a drawn embedding, mostly by its weight, or the nearest thing to one that is known.
func (v *variation) embedding() []graph.Vertex {
	switch {
	case len(v.samples) == 0:
		return v.mapping()
	case v.r.IntN(4) == 0:
		return oneOf(v.r, v.samples).Images
	}
	return v.samples[pickWeighted(v.r, v.weights)].Images
}

// mapping returns candidates of all query vertices, or vertices with their labels if filtering has left none.
func (v *variation) mapping() []graph.Vertex {
	if len(v.mappings) > 0 {
		return oneOf(v.r, v.mappings)
	}
	images := make([]graph.Vertex, v.pattern.Order())
	for u := range images {
		images[u] = v.anyFor(u)
	}
	return images
}

// either mostly returns an embedding, and else a mapping.
func (v *variation) either() []graph.Vertex {
	if v.r.IntN(4) == 0 {
		return v.mapping()
	}
	return v.embedding()
}

func (v *variation) fits(u int, x graph.Vertex) bool {
	label := v.pattern.Vertices()[u].Label
	return label == graph.Wildcard || label == v.g.VertexLabels().Text(v.g.Label(x))
}

// anyFor returns a random vertex, with u's label if the graph has it.
func (v *variation) anyFor(u int) graph.Vertex {
	if label, known := v.g.VertexLabels().Lookup(v.pattern.Vertices()[u].Label); known && len(v.g.WithLabel(label)) > 0 {
		return oneOf(v.r, v.g.WithLabel(label))
	}
	return graph.Vertex(v.r.IntN(v.g.Order()))
}

// neighbour returns a random neighbour of x in either direction, or x if it has none.
func (v *variation) neighbour(x graph.Vertex) graph.Vertex {
	out, in := v.g.Out(x), v.g.In(x)
	switch at := v.r.IntN(max(1, len(out)+len(in))); {
	case at < len(out):
		return out[at]
	case at < len(out)+len(in):
		return in[at-len(out)]
	}
	return x
}

// playing returns the edge between two vertices that plays e, or would if it were added.
func (v *variation) playing(e graph.PatternEdge, from, to graph.Vertex) graph.Edge {
	label, named := v.g.EdgeLabels().Lookup(e.Label)
	if present := v.g.LabelsBetween(from, to); e.Label == graph.Wildcard && len(present) > 0 {
		label = present[0]
	} else if !named {
		label = v.g.CommonestEdgeLabel()
	}
	return graph.Edge{From: from, To: to, Label: label}
}

func (v *variation) image(e graph.PatternEdge, images []graph.Vertex) graph.Edge {
	return v.playing(e, images[e.From], images[e.To])
}

func (v *variation) adding(e graph.Edge) move { return move{{Edge: v.g.Canonical(e)}} }

func (v *variation) removing(e graph.Edge) move { return move{{Edge: v.g.Canonical(e), Remove: true}} }

// rewire swaps the far ends of two edges that can play one query edge.
func (v *variation) rewire() []move {
	for range 8 {
		e := oneOf(v.r, v.pattern.Edges())
		first, second := v.image(e, v.either()), v.image(e, v.mapping())
		if v.r.IntN(2) == 0 {
			from := v.anyFor(e.From)
			second = v.playing(e, from, v.neighbour(from))
		}
		if changes := Rewiring(v.g, first, second); changes != nil {
			return []move{changes}
		}
	}
	return nil
}

// Rewiring returns the changes that turn a-b and c-d into a-d and c-b, each of which keeps the label
// of the edge whose start it keeps. It returns nil unless they are legal and keep all degrees.
func Rewiring(g *graph.Graph, ab, cd graph.Edge) []graph.Change {
	ad, cb := ab, cd
	ad.To, cb.To = cd.To, ab.To
	changes := []graph.Change{{Edge: ab, Remove: true}, {Edge: cd, Remove: true}, {Edge: ad}, {Edge: cb}}
	for i, c := range changes {
		// A degree counts neighbours, so parallel edges would not keep it.
		if parallel := len(g.LabelsBetween(c.From, c.To)); g.CheckChange(c) != nil || parallel > 1 || parallel == 1 && !c.Remove {
			return nil
		}
		changes[i].Edge = g.Canonical(c.Edge)
	}
	return changes
}
