// Package datasets reads, writes, generates and samples graphs and queries.
//
// In this field the usual wrong result is a silent one: edges doubled because
// a file lists both directions, or a header taken for an edge. So a reader
// here takes files as users have them, checks them against whatever they say
// about themselves, and never assumes in silence. What it changed or had to
// choose comes back as a Notice that names the option which settles it. What
// it cannot read comes back as one error with the file, the line and the cause.
package datasets

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/countercheck/countercheck/graph"
)

// ReadGraph reads the one graph in a file, or on standard input if path is "-".
func ReadGraph(ctx context.Context, path string, o Options) (*graph.Graph, []Notice, error) {
	if err := o.Validate(); err != nil {
		return nil, nil, err
	}
	var g *graph.Graph
	var notices []Notice
	r := o.reader(ctx, &notices)
	r.emit = func(d *draft) (err error) {
		if g != nil {
			return r.fail(d.line, "there is a second graph, and only one can be the data graph")
		}
		g, err = r.toGraph(d)
		return err
	}
	if err := readFile(r, path, string(o.Format)); err != nil {
		return nil, nil, err
	}
	if g == nil || g.Order() == 0 {
		return nil, nil, r.fail(0, "the graph has no vertices")
	}
	if g.Size() == 0 {
		r.note(0, "the graph has no edges, read as the %s format; name another with --format", r.format)
	}
	return g, notices, nil
}

// Entry is one graph of a collection.
type Entry struct {
	// ID is the file's own id for the graph, else its position from 0. In a folder it starts with the file's name.
	ID     string
	Format Format
	Graph  *graph.Graph
}

// ReadEach reads a collection of graphs and hands them to visit one by one, so
// that they need not all be held. The collection is a TU folder, a file of any
// number of graphs, or a folder of such files.
func ReadEach(ctx context.Context, path string, o Options, visit func(Entry) error) ([]Notice, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	files, notices, err := listFiles([]string{path}, o.Format)
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		r, position, seen := o.reader(ctx, &notices), 0, map[string]bool{}
		r.emit = func(d *draft) error {
			id := cmp.Or(d.id, strconv.Itoa(position))
			if seen[id] {
				return r.fail(d.line, "two graphs have the id %.40q", id)
			}
			if position++; position > 1 && o.Labels != "" {
				return r.fail(d.line, "there is a second graph, and a label file fits only one")
			}
			if seen[id] = true; file.path != path {
				id = nameInFolder(file.name, position-1)
			}
			g, err := r.toGraph(d)
			if err != nil {
				return err
			}
			return visit(Entry{id, Format(r.format), g})
		}
		if err := readFile(r, file.path, string(o.Format)); errors.Is(err, errEmpty) {
			r.note(0, "%v", errEmpty)
		} else if err != nil {
			return nil, err
		}
	}
	return mergeNotices(notices), nil
}

func nameInFolder(file string, position int) string {
	if position == 0 {
		return file
	}
	return fmt.Sprintf("%s#%d", file, position)
}

// ReadQueries reads files of one or many graphs, and folders of such files in natural name order.
// A query is called after its file ("q1.graph"), or "queries.txt#0" in a file of many.
// Files that share a name are called by their paths. Options that label the data graph do not apply.
func ReadQueries(ctx context.Context, paths []string, o Options) ([]*graph.Pattern, []Notice, error) {
	if err := o.Validate(); err != nil {
		return nil, nil, err
	}
	files, notices, err := listFiles(paths, o.QueryFormat)
	if err != nil {
		return nil, nil, err
	}
	o.Labels, o.RandomLabels = "", 0
	if o.Header == "yes" { // it would take the first edge from a query that has none
		o.Header = ""
	}
	var queries []*graph.Pattern
	for _, file := range files {
		if queries, err = appendQueries(queries, o.reader(ctx, &notices), file, o.QueryFormat); err != nil {
			return nil, nil, err
		}
	}
	return queries, mergeNotices(notices), nil
}

func appendQueries(queries []*graph.Pattern, r *reader, file namedFile, format Format) ([]*graph.Pattern, error) {
	first := len(queries)
	r.query = true
	r.emit = func(d *draft) error {
		if len(queries) == maxQueries {
			return r.fail(d.line, "there are more than the limit of %d queries", maxQueries)
		}
		p, err := r.toPattern(d, fmt.Sprintf("%s#%d", file.name, len(queries)-first))
		queries = append(queries, p)
		return err
	}
	err := readFile(r, file.path, string(format))
	switch {
	case err != nil:
		return nil, err
	case len(queries) == first:
		return nil, r.fail(0, "the file holds no query")
	case len(queries) == first+1:
		p := queries[first]
		queries[first], err = graph.NewPattern(file.name, p.Directed(), p.Vertices(), p.Edges())
	}
	return queries, err
}

// AddEdges reads an edge list, "u v [label]" a line in the user's ids, and
// returns g with those edges added. Loops, and edges that g has already, are left out with a notice.
func AddEdges(ctx context.Context, g *graph.Graph, path string, o Options) (*graph.Graph, []Notice, error) {
	var notices []Notice
	r := Options{Encoding: o.Encoding, Undirected: true}.reader(ctx, &notices)
	if o.EdgeLabel == noLabels {
		r.EdgeLabel = noLabels
	}
	err := r.readText(path, func() (err error) {
		g, err = r.addEdges(g)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return g, notices, nil
}
