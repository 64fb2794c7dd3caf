// Package motif makes the queries that users call by name, such as "triangle" and "cycle:5". All their labels are wildcards.
package motif

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/graph"
)

// Names lists the patterns for a message.
const Names = "triangle, diamond, house, cycle:N, path:N, star:N and clique:N"

type edge [2]int

var fixed = map[string][]edge{
	"triangle": {{0, 1}, {1, 2}, {2, 0}},
	"diamond":  {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 2}},
	"house":    {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 4}, {1, 4}},
}

// family is a pattern for each number of vertices.
type family struct {
	least int
	// directions says how the edges point in a directed graph, and is empty if no way is the obvious one.
	directions string
	// joins reports whether there is an edge from u to v among n vertices.
	joins func(u, v, n int) bool
}

var families = map[string]family{
	"cycle":  {3, "all its edges point the same way round", func(u, v, n int) bool { return v == (u+1)%n }},
	"path":   {1, "all its edges point the same way", func(u, v, _ int) bool { return v == u+1 }},
	"star":   {1, "all its edges point away from the centre", func(u, v, _ int) bool { return u == 0 && v > 0 }},
	"clique": {1, "", func(u, v, _ int) bool { return u < v }},
}

// IsName reports whether the text is meant as a name, even if its size is wrong or missing.
func IsName(text string) bool {
	word, _, _ := strings.Cut(text, ":")
	return fixed[word] != nil || families[word].joins != nil
}

// New returns the pattern of this name. For a directed one, it also says how the edges point.
func New(name string, directed bool) (p *graph.Pattern, directions string, err error) {
	word, size, sized := strings.Cut(name, ":")
	edges, order := fixed[word], 0
	f, isFamily := families[word]
	switch {
	case !IsName(name):
		return nil, "", fmt.Errorf("%.40q is not a named pattern; those are %s", name, Names)
	case !isFamily && sized:
		return nil, "", fmt.Errorf("%.40s: a %s has one size; write %s alone", name, word, word)
	case directed && f.directions == "":
		return nil, "", fmt.Errorf("%.40s: the graph is directed, and a %s does not say which way its edges point; "+
			"write the query in a file, or use cycle:N, path:N or star:N", name, word)
	case isFamily:
		if order, err = strconv.Atoi(size); err != nil || order < f.least || order > graph.MaxPatternOrder {
			return nil, "", fmt.Errorf("%.40s: write %s:N, where N is the number of vertices, from %d to %d", name, word, f.least, graph.MaxPatternOrder)
		}
		edges = f.edges(order)
	}
	wild := make([]graph.PatternEdge, len(edges))
	for i, e := range edges {
		wild[i], order = graph.PatternEdge{From: e[0], To: e[1], Label: graph.Wildcard}, max(order, e[0]+1, e[1]+1)
	}
	if directed {
		directions = f.directions
	}
	p, err = graph.NewPattern(name, directed, slices.Repeat([]graph.PatternVertex{{Label: graph.Wildcard}}, order), wild)
	return p, directions, err
}

func (f family) edges(order int) (edges []edge) {
	for u := range order {
		for v := range order {
			if f.joins(u, v, order) {
				edges = append(edges, edge{u, v})
			}
		}
	}
	return edges
}
