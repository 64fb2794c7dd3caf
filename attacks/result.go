package attacks

import (
	"math/big"

	"github.com/countercheck/countercheck/graph"
)

// Addition is one edge that an attack adds or, if Remove is set, removes. In an undirected graph From is below To.
type Addition struct {
	From graph.Vertex `json:"from"`
	To   graph.Vertex `json:"to"`
	// Label is text because the graph may not know it yet.
	Label string `json:"label"`
	// Score is finite; the attack's summary says what it measures.
	Score float64 `json:"score"`
	// Exact is the score as a whole number where it is an exact count, and nil elsewhere.
	Exact *big.Int `json:"exact,omitempty"`
	// Remove is true if the edge is present, and the attack takes it away.
	Remove bool `json:"remove,omitempty"`
}

// Result is what an attack chose. It survives encoding/json and encoding/gob unchanged.
type Result struct {
	// Edges are changes of distinct edges, in the order in which they were chosen.
	Edges []Addition `json:"edges"`
	// Estimated is true if sampled values took part in the choice, or its search was cut short.
	Estimated bool `json:"estimated,omitempty"`
	// Shortfall says why there are fewer edges than the budget, and is empty if there are not.
	Shortfall string `json:"shortfall,omitempty"`
	// Asks is how many estimates the attack requested.
	Asks int `json:"asks,omitempty"`
	// Unanswered says that the counter failed on these changes, and that the attack therefore sought no others.
	Unanswered bool `json:"unanswered,omitempty"`
	// Milestones are other sets of changes that an attack which asks the counter met on its way: for q-errors
	// of 2, 10 and 100, the first set and the smallest that seemed to pass each. The last one holds Edges.
	Milestones []Milestone `json:"milestones,omitempty"`
}

// Milestone is a set of changes, and the number of asks after which the attack knew it.
type Milestone struct {
	Edges []Addition `json:"edges"`
	Asks  int        `json:"asks"`
}

// First returns the result for the smaller budget k, unless the attack works PerBudget.
func (r Result) First(k int) Result {
	if k <= len(r.Edges) {
		r.Edges, r.Shortfall = r.Edges[:k:k], ""
	}
	return r
}

// Apply returns g with the result's changes made. It copies only the rows of their ends.
func (r Result) Apply(g *graph.Graph) (*graph.Graph, error) {
	g, changes := r.changes(g)
	return g.Apply(changes...)
}

// changes numbers the result's labels, and returns a graph that knows them all.
func (r Result) changes(g *graph.Graph) (*graph.Graph, []graph.Change) {
	changes := make([]graph.Change, len(r.Edges))
	for i, a := range r.Edges {
		changes[i] = graph.Change{Edge: graph.Edge{From: a.From, To: a.To}, Remove: a.Remove}
		g, changes[i].Label = g.WithEdgeLabel(a.Label)
	}
	return g, changes
}

// described gives the changes, whose labels g knows, one score.
func described(g *graph.Graph, changes []graph.Change, score float64) (edges []Addition) {
	for _, c := range changes {
		a := addition(g, c.Edge, score)
		a.Remove = c.Remove
		edges = append(edges, a)
	}
	return edges
}

// addition describes e, whose label g knows.
func addition(g *graph.Graph, e graph.Edge, score float64) Addition {
	e = g.Canonical(e)
	return Addition{From: e.From, To: e.To, Label: g.EdgeLabels().Text(e.Label), Score: score}
}

// resultOf gives the reason only if edges fall short of k.
func resultOf(edges []Addition, k int, reason string) Result {
	if len(edges) >= k {
		reason = ""
	}
	return Result{Edges: edges, Shortfall: reason}
}
