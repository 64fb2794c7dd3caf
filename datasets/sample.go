package datasets

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/splitmix"
)

// SampleOptions describes a workload of queries. Start from DefaultSampleOptions.
type SampleOptions struct {
	// Sizes are the queries' numbers of vertices.
	Sizes []int `toml:"sizes"`
	// PerSize is the number of queries of each size: half dense, half sparse.
	PerSize int    `toml:"per_size"`
	Seed    uint64 `toml:"seed"`
}

const maxQueries = 1_000_000

// DefaultSampleOptions describes 200 queries each of 4, 8 and 16 vertices.
func DefaultSampleOptions() SampleOptions {
	return SampleOptions{Sizes: []int{4, 8, 16}, PerSize: 200, Seed: 1}
}

// Validate reports a value that is out of range.
func (o SampleOptions) Validate() error {
	if len(o.Sizes) == 0 {
		return errors.New("no query sizes are given")
	}
	for i, size := range o.Sizes {
		if size < 2 || size > graph.MaxPatternOrder {
			return fmt.Errorf("the query size %d is not from 2 to %d", size, graph.MaxPatternOrder)
		}
		if slices.Contains(o.Sizes[:i], size) {
			return fmt.Errorf("the query size %d is given twice", size)
		}
	}
	if most := maxQueries / len(o.Sizes); o.PerSize < 1 || o.PerSize > most {
		return fmt.Errorf("the number of queries of each size is %d; it must be from 1 to %d", o.PerSize, most)
	}
	return nil
}

// Sample draws queries from g by random walk, ignoring directions, until the
// walk has seen enough vertices. A dense query keeps all edges among them. A
// sparse one keeps the walk's tree, and other edges while its average degree
// stays below 3. Each has at least one mono embedding. A query, such as
// "query_dense_8_1.graph", depends on its name and the seed alone, so a larger workload extends a smaller one.
func Sample(ctx context.Context, g *graph.Graph, o SampleOptions) ([]*graph.Pattern, []Notice, error) {
	if err := o.Validate(); err != nil {
		return nil, nil, err
	}
	var queries []*graph.Pattern
	var notices []Notice
	for _, size := range o.Sizes {
		for i := range o.PerSize {
			dense, kind, number := true, "dense", i+1
			if half := (o.PerSize + 1) / 2; i >= half {
				dense, kind, number = false, "sparse", i+1-half
			}
			name := fmt.Sprintf("query_%s_%d_%d.graph", kind, size, number)
			w := walk{g: g, size: size, random: rand.New(rand.NewPCG(splitmix.Mix(o.Seed), splitmix.Text(0, name)))}
			p, err := w.query(ctx, name, dense)
			if err != nil {
				return nil, nil, err
			}
			queries = append(queries, p)
		}
		if shapes := len(Distinct(queries[len(queries)-o.PerSize:])); 2*shapes < o.PerSize {
			notices = append(notices, Notice{fmt.Sprintf("queries of %d vertices", size),
				fmt.Sprintf("the %d queries have only %s; the rest are copies", o.PerSize,
					list.Counted(shapes, "shape", "different shapes"))})
		}
	}
	return queries, notices, nil
}

// walk draws one query.
type walk struct {
	g      *graph.Graph
	size   int
	random *rand.Rand
	seen   []graph.Vertex
	tree   []graph.PatternEdge
}

func (w *walk) query(ctx context.Context, name string, dense bool) (*graph.Pattern, error) {
	if err := w.run(ctx); err != nil {
		return nil, err
	}
	others := w.otherEdges()
	if !dense {
		w.random.Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
		mostEdges := (3*w.size - 1) / 2
		others = others[:min(len(others), mostEdges-len(w.tree))]
	}
	vertices := make([]graph.PatternVertex, w.size)
	for u, v := range w.seen {
		vertices[u].Label = w.g.VertexLabels().Text(w.g.Label(v))
	}
	return graph.NewPattern(name, w.g.Directed(), vertices, append(w.tree, others...))
}

func (w *walk) run(ctx context.Context) error {
	at, found := w.start()
	if !found {
		return fmt.Errorf("cannot sample a query of %d vertices: no connected part of the graph is that large", w.size)
	}
	w.seen = []graph.Vertex{at}
	position := map[graph.Vertex]int{at: 0}
	for step := 0; len(w.seen) < w.size; step++ {
		if step%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		next, outgoing := neighbour(w.g, at, w.random.IntN(w.g.Degree(at)))
		if _, known := position[next]; !known {
			position[next] = len(w.seen)
			w.seen = append(w.seen, next)
			from, to := position[at], position[next]
			if !w.g.Directed() {
				from, to = min(from, to), max(from, to)
			} else if !outgoing {
				from, to = to, from
			}
			parallel := w.edgesBetween(from, to)
			w.tree = append(w.tree, parallel[w.random.IntN(len(parallel))])
		}
		at = next
	}
	return nil
}

// neighbour returns the i-th of v's Degree neighbours.
func neighbour(g *graph.Graph, v graph.Vertex, i int) (w graph.Vertex, outgoing bool) {
	out := g.Out(v)
	if i < len(out) {
		return out[i], true
	}
	return g.In(v)[i-len(out)], false
}

// start draws a vertex from which a walk can see enough others. Only where those are rare does it scan the graph.
func (w *walk) start() (graph.Vertex, bool) {
	const draws = 1000
	order := w.g.Order()
	if order < w.size {
		return 0, false
	}
	var v graph.Vertex
	for attempt := range draws + order {
		if v = (v + 1) % graph.Vertex(order); attempt < draws {
			v = graph.Vertex(w.random.IntN(order))
		}
		if w.reachesEnough(v) {
			return v, true
		}
	}
	return 0, false
}

func (w *walk) reachesEnough(start graph.Vertex) bool {
	reached := map[graph.Vertex]bool{start: true}
	for queue := []graph.Vertex{start}; len(queue) > 0; queue = queue[1:] {
		for i := range w.g.Degree(queue[0]) {
			if v, _ := neighbour(w.g, queue[0], i); !reached[v] {
				reached[v] = true
				queue = append(queue, v)
			}
			if len(reached) == w.size {
				return true
			}
		}
	}
	return false
}

func (w *walk) edgesBetween(from, to int) []graph.PatternEdge {
	var edges []graph.PatternEdge
	for _, l := range w.g.LabelsBetween(w.seen[from], w.seen[to]) {
		edges = append(edges, graph.PatternEdge{From: from, To: to, Label: w.g.EdgeLabels().Text(l)})
	}
	return edges
}

// otherEdges lists the edges among the seen vertices that the tree lacks.
func (w *walk) otherEdges() []graph.PatternEdge {
	var edges []graph.PatternEdge
	for from := range w.seen {
		for to := range w.seen {
			if from < to || w.g.Directed() {
				edges = append(edges, w.edgesBetween(from, to)...)
			}
		}
	}
	// The tree's i-th edge is the one that found vertex i+1.
	return slices.DeleteFunc(edges, func(e graph.PatternEdge) bool { return w.tree[max(e.From, e.To)-1] == e })
}
