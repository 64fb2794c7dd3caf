package exact

import (
	"context"
	"math"
	"math/rand/v2"
)

// orderModel guesses the nodes that a search visits if it always takes the vertex of lowest rank. A group is solved once for each
// choice of the assigned vertices that it can notice, so good orders follow a narrow tree decomposition of edges and rivalries.
// Products that are added to something are converted first, which keeps a processor from fusing the two and rounding otherwise.
type orderModel struct {
	all           set
	edges, rivals [maxEngineOrder]set
	choices       [maxEngineOrder]float64 // of a vertex with an assigned neighbour
	survival      [maxEngineOrder]float64 // the share of choices that close so many cycles
	rank, depth   [maxEngineOrder]int
	steps         int64
}

// A first vertex has this many times the choices of a later one.
const regions = 10

// guess holds the assumptions of an orderModel.
type guess struct {
	eighths  int     // the power of its candidates that gives a vertex's choices
	survival float64 // the share of choices that close a cycle
}

func newOrderModel(e *engine, g guess) *orderModel {
	o := &orderModel{all: e.all, edges: e.neighbors}
	for u, candidates := range e.space.Candidates {
		for _, x := range candidates {
			o.rivals[u] |= e.rivals(x) &^ only(u)
		}
		root := math.Sqrt(math.Sqrt(math.Sqrt(float64(len(candidates)))))
		o.rank[u], o.choices[u] = u, 1
		for range g.eighths {
			o.choices[u] *= root
		}
		o.steps += int64(len(candidates))
	}
	o.survival[0] = 1
	for i := 1; i < len(o.survival); i++ {
		o.survival[i] = o.survival[i-1] * g.survival
	}
	return o
}

// anneal looks for a cheap order, and leaves each vertex's depth in its search tree.
func (o *orderModel) anneal(ctx context.Context, random *rand.Rand, moves int) {
	order, current := o.all.size(), o.cost(o.all, 1, 0)
	best, bestRank := current, o.rank
	for i := 0; i < moves && ctx.Err() == nil; i++ {
		before := o.rank
		o.move(random.IntN(order), random.IntN(order))
		tolerance := float64(float64(moves-i) / float64(moves) * 1.5 * random.Float64())
		if cost := o.cost(o.all, 1, 0); cost > current*(1+tolerance) {
			o.rank = before
		} else if current = cost; cost < best {
			best, bestRank = cost, o.rank
		}
	}
	o.rank = bestRank
	o.cost(o.all, 1, 0)
}

func (o *orderModel) move(u, to int) {
	from := o.rank[u]
	for w, rank := range o.rank[:o.all.size()] {
		if from < rank && rank <= to {
			o.rank[w]--
		} else if to <= rank && rank < from {
			o.rank[w]++
		}
	}
	o.rank[u] = to
}

// cost is that of the given vertices, where the search comes so many times.
func (o *orderModel) cost(vertices set, visits float64, depth int) (total float64) {
	for vertices != 0 {
		group := only(vertices.first())
		var beside, rivals set
		for frontier := group; frontier != 0; o.steps += 2 {
			w := frontier.first()
			beside, rivals, o.depth[w] = beside|o.edges[w], rivals|o.rivals[w], depth
			reached := (beside | rivals) & vertices &^ group
			frontier, group = frontier.rest()|reached, group|reached
		}
		vertices &^= group
		solved, linked := min(visits, o.contexts(beside&^group, rivals&^beside&^group)), beside&group
		if linked == 0 {
			total += solved
			continue
		}
		u, choices := o.next(linked, group)
		visits := float64(solved * choices)
		total += visits + o.cost(group&^only(u), visits, depth+1)
	}
	return total
}

// contexts counts the choices for assigned neighbours and rivals. Rivals of one another may swap unnoticed.
func (o *orderModel) contexts(neighbors, rivals set) float64 {
	contexts := float64(regions)
	for s := neighbors; s != 0; s = s.rest() {
		contexts *= o.choices[s.first()]
	}
	for s := rivals; s != 0; s = s.rest() {
		contexts *= o.choices[s.first()] / float64(1+(o.rivals[s.first()]&s.rest()).size())
	}
	return contexts
}

func (o *orderModel) next(linked, group set) (best int, choices float64) {
	bestRank := math.MaxInt
	for s := linked; s != 0; s = s.rest() {
		rank := o.rank[s.first()]
		if o.edges[s.first()]&^group == 0 {
			rank += maxEngineOrder
		}
		if rank < bestRank {
			best, bestRank = s.first(), rank
		}
	}
	if back := (o.edges[best] &^ group).size(); back > 0 {
		return best, max(1, o.choices[best]*o.survival[back-1])
	}
	return best, regions * o.choices[best]
}
