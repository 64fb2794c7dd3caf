package datasets

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/datasets/internal/emit"
	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/graph"
)

// numbering maps labels to numbers for formats that hold no text. It is empty where the labels are numbers already.
type numbering map[string]string

func numberLabels(g *graph.Graph, queries []*graph.Pattern, gapless bool) (vertices, edges numbering) {
	var inGraph, inQueries [2][]string
	if g != nil {
		for i, d := range []*graph.Dictionary{g.VertexLabels(), g.EdgeLabels()} {
			for l := range graph.Label(d.Len()) {
				inGraph[i] = append(inGraph[i], d.Text(l))
			}
		}
	}
	for _, p := range queries {
		for i, labels := range queryLabels(p) {
			inQueries[i] = append(inQueries[i], labels...)
		}
	}
	return newNumbering(inGraph[0], inQueries[0], gapless), newNumbering(inGraph[1], inQueries[1], gapless)
}

// newNumbering numbers the graph's labels without regard to the queries, so that separate conversions agree.
func newNumbering(inGraph, inQueries []string, gapless bool) numbering {
	isText := func(label string) bool { return !emit.IsSmallNumber(label) }
	for i, label := range inGraph {
		if gapless && label != strconv.Itoa(i) {
			isText = func(string) bool { return true }
		}
	}
	slices.SortFunc(inQueries, graph.CompareIDs)
	all := slices.Concat(inGraph, slices.Compact(inQueries))
	if !slices.ContainsFunc(all, isText) {
		return nil
	}
	n, next := numbering{}, 0
	if !slices.ContainsFunc(inGraph, isText) {
		for _, label := range slices.DeleteFunc(slices.Clone(all), isText) {
			number, _ := parse.WholeNumber(label)
			n[label], next = label, max(next, int(number)+1)
		}
	}
	for _, label := range all {
		if _, done := n[label]; !done {
			n[label] = strconv.Itoa(next)
			next++
		}
	}
	return n
}

func (w *Writer) numbered(l emit.Listing, o *emit.Output) emit.Listing {
	translate := func(n numbering, label string) string {
		if l.Name != "" && label == graph.Wildcard || len(n) == 0 && emit.IsSmallNumber(label) {
			return label
		}
		number, known := n[label]
		if !known {
			o.Fail(fmt.Errorf("the label %q is in neither the graph nor the queries that the writer was made for", label))
		}
		return number
	}
	numbered := l
	numbered.IDs = nil
	numbered.Label = func(v int) string { return translate(w.vertexLabels, l.Label(v)) }
	numbered.Edges = func(yield func(graph.PatternEdge) bool) {
		for e := range l.Edges {
			if e.Label = translate(w.edgeLabels, e.Label); !yield(e) {
				return
			}
		}
	}
	return numbered
}

// Renumbers reports whether the graph's ids or any labels are written as other numbers. WriteKey lists them.
func (w *Writer) Renumbers() bool {
	return w.renumbersVertices() || len(w.vertexLabels)+len(w.edgeLabels) > 0
}

func (w *Writer) renumbersVertices() bool {
	return w.g != nil && w.format.NumbersOnly && emit.ListGraph(w.g).IDs != nil
}

// WriteKey writes a tab-separated table that gives the user's text for each number.
func (w *Writer) WriteKey(out io.Writer) error {
	o := emit.NewOutput(out)
	o.Separator = '\t'
	o.Word("kind").Word("number").Word("text").End()
	if w.renumbersVertices() {
		for v := range w.g.Order() {
			o.Word("vertex").Number(v).Text(w.g.ID(graph.Vertex(v))).End()
		}
	}
	for i, n := range []numbering{w.vertexLabels, w.edgeLabels} {
		for _, label := range slices.SortedFunc(maps.Keys(n), graph.CompareIDs) {
			o.Word([]string{"vertex_label", "edge_label"}[i]).Word(n[label]).Text(label).End()
		}
	}
	return o.Close()
}
