package datasets

import (
	"context"
	"io"

	"github.com/countercheck/countercheck/datasets/internal/emit"
	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/graph"
)

// AddEdges reads an edge list, "u v [label]" a line in the user's ids, and
// returns g with those edges added. Loops, and edges that g has already, are left out with a notice.
func AddEdges(ctx context.Context, g *graph.Graph, path string, o Options) (*graph.Graph, []Notice, error) {
	return changeByFile(ctx, g, path, o, (*parse.Reader).AddEdges)
}

// ApplyChanges reads "add u v [label]" or "remove u v [label]" a line, and returns g with those changes made.
// A line without the word adds, and a removal needs its label only where several edges join the two vertices.
// Every change that [graph.Graph.Apply] would refuse is an error that names its line.
func ApplyChanges(ctx context.Context, g *graph.Graph, path string, o Options) (*graph.Graph, []Notice, error) {
	return changeByFile(ctx, g, path, o, (*parse.Reader).ApplyChanges)
}

func changeByFile(ctx context.Context, g *graph.Graph, path string, o Options, read func(*parse.Reader, *graph.Graph) (*graph.Graph, error)) (*graph.Graph, []Notice, error) {
	var notices []Notice
	r := Options{Encoding: o.Encoding, Undirected: true}.reader(ctx, &notices)
	if o.EdgeLabel == parse.NoLabels {
		r.EdgeLabel = parse.NoLabels
	}
	err := r.ReadText(path, func() (err error) {
		g, err = read(r, g)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return g, notices, nil
}

// WriteEdges writes edges of g as AddEdges reads them.
func WriteEdges(w io.Writer, g *graph.Graph, edges []graph.Edge) error {
	o := emit.NewOutput(w)
	for _, e := range edges {
		writeEdge(o, g, e)
	}
	return o.Close()
}

// WriteChanges writes changes, whose labels g knows, as ApplyChanges reads them.
func WriteChanges(w io.Writer, g *graph.Graph, changes []graph.Change) error {
	o := emit.NewOutput(w)
	for _, c := range changes {
		word := parse.AddWord
		if c.Remove {
			word = parse.RemoveWord
		}
		writeEdge(o.Word(word), g, c.Edge)
	}
	return o.Close()
}

func writeEdge(o *emit.Output, g *graph.Graph, e graph.Edge) {
	o.Text(g.ID(e.From)).Text(g.ID(e.To)).Text(g.EdgeLabels().Text(e.Label)).End()
}
