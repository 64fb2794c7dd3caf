package testkit

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/graph"
)

// Shape describes a family of small random graphs and their patterns.
type Shape struct {
	Directed     bool
	VertexLabels int
	EdgeLabels   int
	Wildcards    bool
	// Degree is about the average degree; 0 draws a density instead.
	Degree int
}

// Rand returns a generator that depends on the seed alone.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

// RandomShape draws any combination of direction, few labels and wildcards.
func RandomShape(r *rand.Rand) Shape {
	return Shape{
		Directed:     r.IntN(3) == 0,
		VertexLabels: 1 + r.IntN(3),
		EdgeLabels:   1 + r.IntN(4)/3,
		Wildcards:    r.IntN(4) == 0,
	}
}

// Graph draws a graph of the given order. Some vertices are hubs and some are twins of others.
func (s Shape) Graph(r *rand.Rand, order int) *graph.Graph {
	type arc struct {
		from, to graph.Vertex
		label    string
	}
	var arcs []arc
	labels := make([]string, order)
	builder := graph.Builder{Directed: s.Directed}
	density, twinShare := 0.1+0.5*r.Float64(), 0.6*float64(r.IntN(2))
	if s.Degree > 0 {
		density = float64(s.Degree) / float64(order)
	}
	for v := range graph.Vertex(order) {
		if v > 2 && r.Float64() < twinShare {
			twin := graph.Vertex(r.IntN(int(v)))
			labels[v] = labels[twin]
			for _, a := range arcs {
				if a.from == twin {
					arcs = append(arcs, arc{v, a.to, a.label})
				} else if a.to == twin {
					arcs = append(arcs, arc{a.from, v, a.label})
				}
			}
			if r.IntN(2) == 0 {
				arcs = append(arcs, arc{v, twin, "0"}, arc{twin, v, "0"})
			}
		} else {
			labels[v] = randomLabel(r, s.VertexLabels)
			for w := range v {
				for _, ends := range [][2]graph.Vertex{{v, w}, {w, v}} {
					if r.Float64() < density*0.7 || w == 0 && r.IntN(2) == 0 {
						arcs = append(arcs, arc{ends[0], ends[1], randomLabel(r, s.EdgeLabels)})
					}
				}
			}
		}
		builder.AddVertex("", labels[v])
	}
	for _, a := range arcs {
		builder.AddEdge(a.from, a.to, a.label)
	}
	g, _, err := builder.Build()
	if err != nil {
		panic(err)
	}
	return g
}

// Pattern draws a connected pattern of the given order: a tree and a few further edges.
func (s Shape) Pattern(r *rand.Rand, order int) *graph.Pattern {
	label := func(labels int) string {
		if s.Wildcards && r.IntN(3) == 0 {
			return graph.Wildcard
		}
		return randomLabel(r, labels)
	}
	for {
		vertices := make([]graph.PatternVertex, order)
		var edges []graph.PatternEdge
		for u := range vertices {
			vertices[u].Label = label(s.VertexLabels)
			if u > 0 {
				ends, side := [2]int{u, r.IntN(u)}, r.IntN(2)
				edges = append(edges, graph.PatternEdge{From: ends[side], To: ends[1-side], Label: label(s.EdgeLabels)})
			}
		}
		for range r.IntN(order) * r.IntN(2) {
			if u, w := r.IntN(order), r.IntN(order); u != w {
				edges = append(edges, graph.PatternEdge{From: u, To: w, Label: label(s.EdgeLabels)})
			}
		}
		// A wildcard edge beside a labelled one is refused: draw again.
		if p, err := graph.NewPattern("random", s.Directed, vertices, edges); err == nil {
			return p
		}
	}
}

func randomLabel(r *rand.Rand, labels int) string { return strconv.Itoa(r.IntN(max(1, labels))) }

// Change makes up to n random changes to g, about half of them removals.
func Change(r *rand.Rand, g *graph.Graph, n int) *graph.Graph {
	for range n {
		c := graph.Change{Edge: graph.Edge{
			From: graph.Vertex(r.IntN(g.Order())), To: graph.Vertex(r.IntN(g.Order())), Label: graph.Label(r.IntN(g.EdgeLabels().Len())),
		}}
		if row := g.Out(c.From); len(row) > 0 && r.IntN(2) == 0 {
			i := r.IntN(len(row))
			c.To, c.Label, c.Remove = row[i], g.OutLabels(c.From, i)[0], true
		}
		if changed, err := g.Apply(c); err == nil {
			g = changed
		}
	}
	return g
}

// ParallelPattern is Pattern with up to three further labels beside some edges. A graph of the shape may lack them.
func (s Shape) ParallelPattern(r *rand.Rand, order int) *graph.Pattern {
	p := s.Pattern(r, order)
	edges, labels := slices.Clone(p.Edges()), s.EdgeLabels+r.IntN(2)*r.IntN(4)
	for _, e := range p.Edges() {
		for more := r.IntN(2) * r.IntN(4); more > 0 && e.Label != graph.Wildcard; more-- {
			edges = append(edges, graph.PatternEdge{From: e.From, To: e.To, Label: randomLabel(r, labels)})
		}
	}
	parallel, err := graph.NewPattern("parallel", s.Directed, p.Vertices(), edges)
	if err != nil {
		panic(err)
	}
	return parallel
}

// ParallelGraph is Graph with a second label beside about half of the edges.
func (s Shape) ParallelGraph(r *rand.Rand, order int) *graph.Graph {
	g := s.Graph(r, order)
	builder := graph.Builder{Directed: s.Directed}
	for v := range graph.Vertex(order) {
		builder.AddVertex("", g.VertexLabels().Text(g.Label(v)))
	}
	for e := range g.Edges() {
		builder.AddEdge(e.From, e.To, g.EdgeLabels().Text(e.Label))
		builder.AddEdge(e.From, e.To, randomLabel(r, s.EdgeLabels))
	}
	g, _, err := builder.Build()
	if err != nil {
		panic(err)
	}
	return g
}

// Rebuilt returns a graph that was built with the vertices and edges that g has after its changes.
func Rebuilt(g *graph.Graph) *graph.Graph {
	builder := graph.Builder{Directed: g.Directed()}
	for v := range graph.Vertex(g.Order()) {
		builder.AddVertex(g.ID(v), g.VertexLabels().Text(g.Label(v)))
	}
	for e := range g.Edges() {
		builder.AddEdge(e.From, e.To, g.EdgeLabels().Text(e.Label))
	}
	rebuilt, _, err := builder.Build()
	if err != nil {
		panic(err)
	}
	return rebuilt
}
