// Package wire is the JSON in which users' counters and attacks are sent graphs and queries.
package wire

import (
	"bytes"
	"encoding/json"
	"fmt"
	"iter"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
)

// Start is the first request to a program. The answer names the protocol's version too.
type Start struct {
	Type      string          `json:"type"`
	Protocol  int             `json:"protocol"`
	Semantics graph.Semantics `json:"semantics"`
	Seed      uint64          `json:"seed"`
	Options   map[string]any  `json:"options"`
	Graph     Graph           `json:"graph"`
}

// Graph numbers vertices from 0, in the order of Labels.
type Graph struct {
	Directed bool     `json:"directed"`
	Labels   []string `json:"labels"`
	Edges    Edges    `json:"edges"`
}

// Query is a pattern.
type Query struct {
	Name string `json:"name"`
	Graph
}

// Changes is the difference of a data graph from the clean one.
type Changes struct {
	Added   Edges `json:"added"`
	Removed Edges `json:"removed"`
}

// Edges is written as [[from, to, "label"], ...] without a copy of the edges.
type Edges iter.Seq[graph.PatternEdge]

// MarshalJSON implements json.Marshaler.
func (edges Edges) MarshalJSON() ([]byte, error) {
	text, quoted := []byte("["), map[string][]byte{}
	for e := range edges {
		if quoted[e.Label] == nil {
			var err error
			if quoted[e.Label], err = json.Marshal(e.Label); err != nil {
				return nil, err
			}
		}
		text = fmt.Appendf(text, "[%d,%d,%s],", e.From, e.To, quoted[e.Label])
	}
	return append(bytes.TrimSuffix(text, []byte(",")), ']'), nil
}

func edgesOf(g *graph.Graph, edges iter.Seq[graph.Edge]) Edges {
	return func(yield func(graph.PatternEdge) bool) {
		for e := range edges {
			if !yield(graph.PatternEdge{From: int(e.From), To: int(e.To), Label: g.EdgeLabels().Text(e.Label)}) {
				return
			}
		}
	}
}

// GraphOf describes g as it is, with its changes made.
func GraphOf(g *graph.Graph) Graph {
	labels := make([]string, g.Order())
	for v := range labels {
		labels[v] = g.VertexLabels().Text(g.Label(graph.Vertex(v)))
	}
	return Graph{g.Directed(), labels, edgesOf(g, g.Edges())}
}

// QueryOf describes p.
func QueryOf(p *graph.Pattern) Query {
	labels := list.Map(p.Vertices(), func(v graph.PatternVertex) string { return v.Label })
	return Query{p.Name(), Graph{p.Directed(), labels, Edges(slices.Values(p.Edges()))}}
}

// ChangesOf describes how g differs from g.Clean().
func ChangesOf(g *graph.Graph) Changes {
	var added, removed []graph.Edge
	for _, c := range g.Changes() {
		if c.Remove {
			removed = append(removed, c.Edge)
		} else {
			added = append(added, c.Edge)
		}
	}
	return Changes{edgesOf(g, slices.Values(added)), edgesOf(g, slices.Values(removed))}
}
