package datasets

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/emit"
	"github.com/countercheck/countercheck/datasets/internal/formats"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
)

// Writer writes a graph and its queries in one format. Where the format holds
// only numbers, vertices are numbered from 0 in the order of their ids, and
// text labels get the same numbers in every file. What a format cannot hold is an error, never dropped.
type Writer struct {
	format                   formats.Format
	g                        *graph.Graph
	vertexLabels, edgeLabels numbering
}

// NewWriter returns a Writer for g, for g with changed edges, and for the queries.
// For queries alone g may be nil, unless their labels need numbers.
func NewWriter(format Format, g *graph.Graph, queries []*graph.Pattern) (*Writer, error) {
	c, _ := formats.Named(string(format))
	if c.Write == nil {
		return nil, fmt.Errorf("cannot write the format %q: use %s", string(format), strings.Join(formats.Names[string](true), ", "))
	}
	w := &Writer{format: c, g: g}
	if c.NumbersOnly {
		w.vertexLabels, w.edgeLabels = numberLabels(g, queries, false)
		if g == nil && len(w.vertexLabels)+len(w.edgeLabels) > 0 {
			return nil, fmt.Errorf("the %s format needs numbers for labels, and these must match the graph's: convert the queries with their graph", c.Name)
		}
	}
	if g != nil {
		if err := w.check(emit.ListGraph(g)); err != nil {
			return nil, err
		}
	}
	for _, p := range queries {
		if err := w.check(emit.ListQuery(p)); err != nil {
			return nil, fmt.Errorf("%s: %w", p.Name(), err)
		}
	}
	return w, nil
}

func (w *Writer) check(l emit.Listing) error {
	switch {
	case l.Directed && w.format.UndirectedOnly:
		return fmt.Errorf("the %s format has no directions: leave out --directed, or choose another format", w.format.Name)
	case l.EdgeLabelled && w.format.NoEdgeLabels:
		return fmt.Errorf("the %s format has no edge labels: drop them with --edge-label none, or choose another format", w.format.Name)
	case l.Name == "":
		return nil
	case w.format.NoQueries:
		return errors.New("a snapshot is for the data graph alone, and queries work with it as they are: leave them out")
	case w.format.EdgesOnly && (l.Size == 0 || l.VertexLabelled):
		return fmt.Errorf("the %s format holds a query's edges alone, and would lose its vertex labels", w.format.Name)
	case w.format.NoWildcards && l.HasWildcards:
		return fmt.Errorf("the %s format has no wildcard labels", w.format.Name)
	}
	return nil
}

// WriteGraph writes the Writer's graph, or that graph with changed edges.
func (w *Writer) WriteGraph(out io.Writer, g *graph.Graph) error {
	return w.writeAll(out, emit.ListGraph(g))
}

// WriteQueries writes one query; in the TVE format, any number.
func (w *Writer) WriteQueries(out io.Writer, queries ...*graph.Pattern) error {
	if len(queries) > 1 && !w.format.HoldsMany {
		return fmt.Errorf("a file in the %s format holds one query", w.format.Name)
	}
	listings := list.Map(queries, emit.ListQuery)
	return w.writeAll(out, listings...)
}

func (w *Writer) writeAll(out io.Writer, listings ...emit.Listing) error {
	o := emit.NewOutput(out)
	for _, l := range listings {
		if err := w.check(l); err != nil {
			return err
		}
		if w.format.NumbersOnly {
			l = w.numbered(l, o)
		}
		w.format.Write(o, l)
	}
	return o.Close()
}

// NeedsLabelFile reports whether the format loses the graph's vertex labels or isolated vertices, which WriteLabels keeps.
func (w *Writer) NeedsLabelFile() bool {
	return w.g != nil && w.format.EdgesOnly && (emit.ListGraph(w.g).VertexLabelled || slices.Contains(emit.ListGraph(w.g).Degrees(), 0))
}

// WriteLabels writes the graph's vertices as the file that Options.Labels names.
func (w *Writer) WriteLabels(out io.Writer) error {
	if w.g == nil {
		return errors.New("there is no graph to take labels from")
	}
	o, l := emit.NewOutput(out), emit.ListGraph(w.g)
	o.Separator = '\t'
	o.Word("id").Word("label").End()
	for v := range l.Order {
		o.Text(l.ID(v)).Text(l.Label(v)).End()
	}
	return o.Close()
}

// WriteGraph writes one graph. Use a Writer where queries must get the same label numbers.
func WriteGraph(out io.Writer, g *graph.Graph, format Format) error {
	w, err := NewWriter(format, g, nil)
	if err != nil {
		return err
	}
	if w.NeedsLabelFile() {
		return fmt.Errorf("the %s format would lose the graph's vertex labels or isolated vertices", w.format.Name)
	}
	return w.WriteGraph(out, g)
}

// WriteQueries writes queries whose labels need no numbers. See Writer.WriteQueries.
func WriteQueries(out io.Writer, queries []*graph.Pattern, format Format) error {
	w, err := NewWriter(format, nil, queries)
	if err != nil {
		return err
	}
	return w.WriteQueries(out, queries...)
}

// WriteGenerated streams the graph that Generate returns without building it, in four bytes of memory an edge.
// A Snapshot takes two more, or four with edge labels.
func WriteGenerated(ctx context.Context, out io.Writer, o GenerateOptions, format Format) error {
	w, err := NewWriter(format, nil, nil)
	if err != nil {
		return err
	}
	if w.format.EdgesOnly && o.Labels > 1 {
		return fmt.Errorf("the %s format has no vertex labels: generate with one label, or choose another format", w.format.Name)
	}
	l, err := grow(ctx, o)
	if err != nil {
		return err
	}
	if Format(w.format.Name) == Snapshot {
		return graph.StreamSnapshot(ctx, out, l.Directed, l.Labels, l.Edges)
	}
	return w.writeAll(out, l)
}
