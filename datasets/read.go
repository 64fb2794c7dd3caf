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
	"os"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/formats"
	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/motif"
)

// ReadGraph reads the one graph in a file, or on standard input if path is "-".
// The path may also be a folder of files of triples that together are one graph.
func ReadGraph(ctx context.Context, path string, o Options) (*graph.Graph, []Notice, error) {
	if err := o.Validate(); err != nil {
		return nil, nil, err
	}
	var g *graph.Graph
	var notices []Notice
	r := o.reader(ctx, &notices)
	r.Emit = func(d *parse.Draft) (err error) {
		if g != nil {
			return r.Fail(d.Line, "there is a second graph, and only one can be the data graph")
		}
		g, err = r.ToGraph(d)
		return err
	}
	if err := formats.Read(r, path, string(o.Format)); err != nil {
		return nil, nil, err
	}
	if g == nil || g.Order() == 0 {
		return nil, nil, r.Fail(0, "the graph has no vertices")
	}
	if g.Size() == 0 {
		r.Note(0, "the graph has no edges, read as the %s format; name another with --format", r.Format)
	}
	return g, append(notices, namesAsLabels(cmp.Or(o.Labels, r.Name), g, o)...), nil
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
	files, notices, err := listFiles([]string{path}, o.Format, false)
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		r, position, seen := o.reader(ctx, &notices), 0, map[string]bool{}
		r.Emit = func(d *parse.Draft) error {
			id := cmp.Or(d.ID, strconv.Itoa(position))
			if seen[id] {
				return r.Fail(d.Line, "two graphs have the id %.40q", id)
			}
			if position++; position > 1 && o.Labels != "" {
				return r.Fail(d.Line, "there is a second graph, and a label file fits only one")
			}
			if seen[id] = true; file.path != path {
				id = strings.TrimSuffix(fmt.Sprintf("%s#%d", file.name, position-1), "#0")
			}
			g, err := r.ToGraph(d)
			if err != nil {
				return err
			}
			return visit(Entry{id, Format(r.Format), g})
		}
		if err := formats.Read(r, file.path, string(o.Format)); errors.Is(err, formats.ErrEmpty) {
			r.Note(0, "%v", formats.ErrEmpty)
		} else if err != nil {
			return nil, err
		}
	}
	return mergeNotices(notices), nil
}

// ReadQueries reads files of one or many graphs, and folders of such files in natural name order.
// A query is called after its file ("q1.graph"), or "queries.txt#0" in a file of many.
// Files that share a name are called by their paths. Options that label the data graph do not apply.
// Where there is no such file, a path may name a pattern of wildcards: triangle, diamond, house, cycle:N, path:N, star:N or clique:N.
func ReadQueries(ctx context.Context, paths []string, o Options) ([]*graph.Pattern, []Notice, error) {
	return readQueries(ctx, paths, o, func(namedFile, int) {})
}

// readQueries tells visit how many queries each file held.
func readQueries(ctx context.Context, paths []string, o Options, visit func(namedFile, int)) ([]*graph.Pattern, []Notice, error) {
	if err := o.Validate(); err != nil {
		return nil, nil, err
	}
	files, notices, err := listFiles(paths, o.QueryFormat, true)
	if err != nil {
		return nil, nil, err
	}
	o.Labels, o.RandomLabels, o.Ends = "", 0, ""
	if o.Header == "yes" { // it would take the first edge from a query that has none
		o.Header = ""
	}
	var queries []*graph.Pattern
	for _, file := range files {
		before := len(queries)
		if queries, err = appendQueries(queries, o.reader(ctx, &notices), file, o.QueryFormat); err != nil {
			return nil, nil, err
		}
		visit(file, len(queries)-before)
	}
	return queries, mergeNotices(notices), nil
}

func appendQueries(queries []*graph.Pattern, r *parse.Reader, file namedFile, format Format) ([]*graph.Pattern, error) {
	if _, err := os.Lstat(file.path); err != nil && motif.IsName(file.path) {
		p, directions, err := motif.New(file.path, r.Directed)
		if directions != "" {
			r.Notify(file.path, directions)
		}
		return append(queries, p), err
	}
	first := len(queries)
	r.Query = true
	r.Emit = func(d *parse.Draft) error {
		if len(queries) == maxQueries {
			return r.Fail(d.Line, "there are more than the limit of %d queries", maxQueries)
		}
		p, err := r.ToPattern(d, fmt.Sprintf("%s#%d", file.name, len(queries)-first))
		queries = append(queries, p)
		return err
	}
	err := formats.Read(r, file.path, string(format))
	switch {
	case err != nil:
		return nil, err
	case len(queries) == first:
		return nil, r.Fail(0, "the file holds no query")
	case len(queries) == first+1:
		p := queries[first]
		queries[first], err = graph.NewPattern(file.name, p.Directed(), p.Vertices(), p.Edges())
	}
	return queries, err
}
