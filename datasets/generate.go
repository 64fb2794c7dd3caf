package datasets

import (
	"context"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/datasets/internal/emit"
	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/splitmix"
)

// GenerateOptions describes a synthetic graph. Start from DefaultGenerateOptions.
type GenerateOptions struct {
	// Vertices and Edges are met exactly. The graph is connected, so Edges is at least
	// Vertices-1; 0 stands for four times Vertices.
	Vertices int `toml:"vertices"`
	Edges    int `toml:"edges"`
	// Labels and EdgeLabels say how many labels there are to draw from.
	Labels     int `toml:"labels"`
	EdgeLabels int `toml:"edge_labels"`
	// LabelSkew is the exponent of the labels' Zipf distribution; 0 is uniform.
	LabelSkew float64 `toml:"label_skew"`
	// DegreeSkew is the chance that an edge may attach by degree or close a triangle, both of which
	// make hubs. Any other edge goes to a uniformly drawn earlier vertex.
	DegreeSkew float64 `toml:"degree_skew"`
	// Triangles is the chance that each edge after a vertex's first tries to close a triangle.
	Triangles float64 `toml:"triangles"`
	// Homophily is the chance that a vertex takes the label of its first neighbour.
	Homophily float64 `toml:"homophily"`
	// Directed gives each edge a random direction. A config sets it with the data set's own key.
	Directed bool   `toml:"-"`
	Seed     uint64 `toml:"seed"`
}

const (
	maxGeneratedLabels = 1 << 20
	maxGeneratedEdges  = 2_000_000_000
)

// DefaultGenerateOptions describes a graph about as large and as dense as a small protein network.
func DefaultGenerateOptions() GenerateOptions {
	return GenerateOptions{Vertices: 2000, Labels: 20, EdgeLabels: 1, LabelSkew: 1, DegreeSkew: 1, Triangles: 0.6, Homophily: 0.2, Seed: 1}
}

// Validate reports a value that no graph can meet.
func (o GenerateOptions) Validate() error {
	if o.Vertices < 2 || o.Vertices > parse.MaxVertices {
		return fmt.Errorf("vertices is %d; it must be from 2 to %d", o.Vertices, parse.MaxVertices)
	}
	isChance := func(p float64) bool { return p >= 0 && p <= 1 }
	switch most := min(pairs(o.Vertices), maxGeneratedEdges); {
	case o.Edges != 0 && (o.Edges < o.Vertices-1 || o.Edges > most):
		return fmt.Errorf("edges is %d; for %d vertices it must be from %d to %d", o.Edges, o.Vertices, o.Vertices-1, most)
	case o.Labels < 1 || o.Labels > maxGeneratedLabels:
		return fmt.Errorf("labels is %d; it must be from 1 to %d", o.Labels, maxGeneratedLabels)
	case o.EdgeLabels < 1 || o.EdgeLabels > maxGeneratedLabels:
		return fmt.Errorf("edge labels is %d; it must be from 1 to %d", o.EdgeLabels, maxGeneratedLabels)
	case !(o.LabelSkew >= 0 && o.LabelSkew <= 10):
		return fmt.Errorf("label skew is %v; it must be from 0 to 10", o.LabelSkew)
	case !isChance(o.DegreeSkew):
		return fmt.Errorf("degree skew is %v; it must be from 0 to 1", o.DegreeSkew)
	case !isChance(o.Triangles):
		return fmt.Errorf("triangles is %v; it must be from 0 to 1", o.Triangles)
	case !isChance(o.Homophily):
		return fmt.Errorf("homophily is %v; it must be from 0 to 1", o.Homophily)
	}
	return nil
}

func pairs(vertices int) int { return vertices * (vertices - 1) / 2 }

// Generate returns a graph with heavy-tailed degrees, many triangles and
// skewed labels, in time linear in its size. Vertices arrive one by one and
// attach to earlier ones by preference and by closing triangles, as in Holme
// and Kim's model, but each brings its own number of edges, so there are leaves too.
func Generate(ctx context.Context, o GenerateOptions) (*graph.Graph, error) {
	l, err := grow(ctx, o)
	if err != nil {
		return nil, err
	}
	builder := graph.Builder{Directed: l.Directed}
	builder.Grow(l.Order, l.Size)
	for label := range l.Labels {
		builder.AddVertex("", label)
	}
	for e := range l.Edges {
		builder.AddEdge(graph.Vertex(e.From), graph.Vertex(e.To), e.Label)
	}
	g, _, err := builder.Build()
	return g, err
}

// growth is a graph being generated. Each edge is held once, in four bytes, by the vertex that brought it.
type growth struct {
	GenerateOptions
	random  *rand.Rand
	starts  []int   // vertex v brought targets[starts[v]:starts[v+1]]
	targets []int32 // always earlier vertices
	latest  []int32 // the last vertex that attached to each vertex, or 0
	labels  []int32
}

// Streams of random numbers, apart so that changing the labels leaves the edges as they are.
const (
	structureStream = iota
	vertexLabelStream
	edgeLabelStream
	directionStream
)

func (g *growth) stream(number uint64) *rand.Rand {
	return rand.New(rand.NewPCG(splitmix.Mix(g.Seed), splitmix.Mix(number)))
}

func grow(ctx context.Context, o GenerateOptions) (emit.Listing, error) {
	if err := o.Validate(); err != nil {
		return emit.Listing{}, err
	}
	if o.Edges == 0 {
		o.Edges = min(4*o.Vertices, pairs(o.Vertices), maxGeneratedEdges)
	}
	g := &growth{
		GenerateOptions: o,
		starts:          make([]int, 2, o.Vertices+1),
		targets:         make([]int32, 0, o.Edges),
		latest:          make([]int32, o.Vertices),
	}
	g.random = g.stream(structureStream)
	for v := int32(1); int(v) < o.Vertices; v++ {
		if v%1024 == 1 && ctx.Err() != nil {
			return emit.Listing{}, ctx.Err()
		}
		g.attach(v, g.quota(int(v)))
	}
	g.drawLabels()
	texts := numberTexts(o.Labels)
	return emit.Listing{
		Directed: o.Directed, Order: o.Vertices, Size: o.Edges, EdgeLabelled: o.EdgeLabels > 1,
		Label: func(v int) string { return texts[g.labels[v]] },
		Edges: g.edges(),
	}, nil
}

// quota draws how many edges v brings: geometric about the mean that is left, and such that the total can still be met.
func (g *growth) quota(v int) int {
	left, later := g.Edges-len(g.targets), g.Vertices-v-1
	mean := float64(left) / float64(later+1)
	drawn := 1 + int(g.random.ExpFloat64()/math.Log1p(1/(mean-1)))
	laterCanTake := pairs(g.Vertices) - pairs(v+1)
	return max(min(drawn, v, left-later), left-laterCanTake)
}

func (g *growth) attach(v int32, edges int) {
	const preference = 0.4 // the chance that a plain edge picks its target by degree
	start := len(g.targets)
	for range edges {
		target := g.random.Int32N(v)
		switch brought := g.targets[start:]; {
		case g.DegreeSkew < 1 && g.random.Float64() >= g.DegreeSkew:
		case len(brought) > 0 && g.random.Float64() < g.Triangles:
			target = g.neighbour(brought[g.random.IntN(len(brought))], target)
		case start > 0 && g.random.Float64() < preference:
			target = g.targets[g.random.IntN(start)]
		}
		for g.latest[target] == v {
			target = g.random.Int32N(v)
		}
		g.targets = append(g.targets, target)
		g.latest[target] = v
	}
	g.starts = append(g.starts, len(g.targets))
}

// neighbour returns one of the vertices that u attached to.
func (g *growth) neighbour(u, fallback int32) int32 {
	if row := g.targets[g.starts[u]:g.starts[u+1]]; len(row) > 0 {
		return row[g.random.IntN(len(row))]
	}
	return fallback
}

func (g *growth) drawLabels() {
	random, draw := g.stream(vertexLabelStream), zipf(g.Labels, g.LabelSkew)
	g.labels = make([]int32, g.Vertices)
	for v := range g.labels {
		g.labels[v] = int32(draw(random))
		if v > 0 && random.Float64() < g.Homophily {
			g.labels[v] = g.labels[g.targets[g.starts[v]]]
		}
	}
}

func (g *growth) edges() iter.Seq[graph.PatternEdge] {
	texts, draw := numberTexts(g.EdgeLabels), zipf(g.EdgeLabels, g.LabelSkew)
	return func(yield func(graph.PatternEdge) bool) {
		labels, directions := g.stream(edgeLabelStream), g.stream(directionStream)
		for v := range g.Vertices {
			for _, target := range g.targets[g.starts[v]:g.starts[v+1]] {
				e := graph.PatternEdge{From: int(target), To: v, Label: texts[0]}
				if len(texts) > 1 {
					e.Label = texts[draw(labels)]
				}
				if g.Directed && directions.IntN(2) == 0 {
					e.From, e.To = e.To, e.From
				}
				if !yield(e) {
					return
				}
			}
		}
	}
}

// zipf returns a function that draws i below n with weight 1/(i+1)^skew.
func zipf(n int, skew float64) func(*rand.Rand) int {
	cumulative, total := make([]float64, n), 0.0
	for i := range cumulative {
		total += math.Pow(float64(i+1), -skew)
		cumulative[i] = total
	}
	return func(random *rand.Rand) int {
		i, _ := slices.BinarySearch(cumulative, random.Float64()*total)
		return i
	}
}

func numberTexts(n int) []string {
	texts := make([]string, n)
	for i := range texts {
		texts[i] = strconv.Itoa(i)
	}
	return texts
}
