package datasets

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/graph"
)

// Summary sums over the graphs of a file or folder. "data stats --json" prints it.
type Summary struct {
	Graph            string  `json:"graph"` // the path
	Format           Format  `json:"format"`
	Graphs           int     `json:"graphs"`
	Directed         bool    `json:"directed"`
	Vertices         int     `json:"vertices"`
	Edges            int     `json:"edges"`
	VertexLabels     int     `json:"vertex_labels"`
	EdgeLabels       int     `json:"edge_labels"`
	MeanDegree       float64 `json:"mean_degree"`
	MaxDegree        int     `json:"max_degree"`
	Isolated         int     `json:"isolated"`
	Components       int     `json:"components"`
	LargestComponent int     `json:"largest_component"`
	Queries          int     `json:"queries,omitempty"`

	// The tallies say how often each label occurs.
	VertexTally, EdgeTally map[string]int `json:"-"`
	FirstID, LastID        string         `json:"-"`

	degreeSum int
}

// Summarize reads one graph or many, and returns their sums and the last of them.
// If there is only one, the notices name the queries' labels that it lacks.
func Summarize(ctx context.Context, path string, o Options, queries []*graph.Pattern) (s *Summary, last *graph.Graph, notices []Notice, err error) {
	s = &Summary{Graph: path, Directed: o.Directed, Queries: len(queries), VertexTally: map[string]int{}, EdgeTally: map[string]int{}}
	notices, err = ReadEach(ctx, path, o, func(e Entry) error {
		last, s.Format = e.Graph, e.Format
		s.add(e.Graph)
		return nil
	})
	switch {
	case err != nil:
		return nil, nil, nil, err
	case s.Vertices == 0:
		return nil, nil, nil, fmt.Errorf("%s: there is no graph, or it has no vertices", path)
	case s.Graphs == 1:
		notices = slices.Concat(notices, namesAsLabels(cmp.Or(o.Labels, path), last, o), UnknownLabels(last, queries))
	}
	s.VertexLabels, s.EdgeLabels = len(s.VertexTally), len(s.EdgeTally)
	s.MeanDegree = float64(s.degreeSum) / float64(s.Vertices)
	return s, last, notices, nil
}

func (s *Summary) add(g *graph.Graph) {
	s.Graphs, s.Vertices, s.Edges = s.Graphs+1, s.Vertices+g.Order(), s.Edges+g.Size()
	for l := range graph.Label(g.VertexLabels().Len()) {
		s.VertexTally[g.VertexLabels().Text(l)] += len(g.WithLabel(l))
	}
	for l := range graph.Label(g.EdgeLabels().Len()) {
		if edges := g.EdgesWithLabel(l); edges > 0 {
			s.EdgeTally[g.EdgeLabels().Text(l)] += edges
		}
	}
	reached := make([]bool, g.Order())
	for v := range graph.Vertex(g.Order()) {
		s.degreeSum, s.MaxDegree = s.degreeSum+g.Degree(v), max(s.MaxDegree, g.Degree(v))
		if g.Degree(v) == 0 {
			s.Isolated++
		}
		if !reached[v] {
			s.Components, s.LargestComponent = s.Components+1, max(s.LargestComponent, markComponent(g, v, reached))
		}
	}
	if g.Order() > 0 {
		first, last := idRange(g)
		s.FirstID, s.LastID = cmp.Or(s.FirstID, first), last
	}
}

// idRange goes by value if all ids are digits. The graph's own order puts those with leading zeros last.
func idRange(g *graph.Graph) (first, last string) {
	first, last = g.ID(0), g.ID(graph.Vertex(g.Order()-1))
	if !strings.HasPrefix(last, "0") {
		return first, last
	}
	value := func(id string) string { return cmp.Or(strings.TrimLeft(id, "0"), "0") }
	low, high := first, last
	for v := range graph.Vertex(g.Order()) {
		id := g.ID(v)
		if strings.Trim(id, "0123456789") != "" {
			return first, last
		}
		if graph.CompareIDs(value(id), value(low)) < 0 {
			low = id
		}
		if graph.CompareIDs(value(id), value(high)) > 0 {
			high = id
		}
	}
	return low, high
}

// markComponent marks the component of start, ignoring directions, and returns its size.
func markComponent(g *graph.Graph, start graph.Vertex, reached []bool) int {
	found := []graph.Vertex{start}
	reached[start] = true
	for i := 0; i < len(found); i++ {
		for _, neighbours := range [][]graph.Vertex{g.Out(found[i]), g.In(found[i])} {
			for _, w := range neighbours {
				if !reached[w] {
					reached[w], found = true, append(found, w)
				}
			}
		}
	}
	return len(found)
}
