package formats

import (
	"context"
	"fmt"
	"os"
	"regexp"

	"github.com/countercheck/countercheck/datasets/internal/emit"
	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// arrows is a toy format: the line "ARROWS", then "a -> b" for each edge.
// A real format is a file like this one, and its name is a line of all, in registry.go.
var arrows = Format{
	Name:   "arrows",
	detect: startsWith(arrowsStart),
	read:   readArrows,
	Write:  writeArrows,
	traits: traits{EdgesOnly: true, NoEdgeLabels: true},
}

var arrowsStart = regexp.MustCompile(`^ARROWS$`)

func readArrows(r *parse.Reader) error {
	d := &parse.Draft{SaysDirected: true, EdgesOnly: true}
	rows := textfile.Rows{File: r.File, Separator: textfile.Spaces}
	if !rows.Next() || !arrowsStart.Match(rows.Line()) {
		return rows.Errorf("expected \"ARROWS\" but found %.40q", rows.Line())
	}
	for rows.Next() {
		if len(rows.Fields) != 3 || string(rows.Fields[1]) != "->" {
			return rows.Errorf("expected \"a -> b\" but found %.40q", rows.Line())
		}
		d.AddEdge(d.Vertices.Handle(rows.Fields[0]), d.Vertices.Handle(rows.Fields[2]), nil)
		if err := r.CheckSize(d, rows.Number()); err != nil {
			return err
		}
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return r.Emit(d)
}

func writeArrows(o *emit.Output, l emit.Listing) {
	o.Word("ARROWS").End()
	for e := range l.Edges {
		o.ID(l, e.From).Word("->").ID(l, e.To).End()
	}
}

// Once it is registered, the format is detected and written, and the options and notices of every format apply to it.
func Example() {
	defer func(before []Format) { all = before }(all)
	all = append(all, arrows)

	r := &parse.Reader{Ctx: context.Background(), Options: parse.Options{Directed: true}}
	r.Notify = func(_, text string) { fmt.Println("notice:", text) }
	r.Emit = func(d *parse.Draft) error {
		g, err := r.ToGraph(d)
		if err != nil {
			return err
		}
		o := emit.NewOutput(os.Stdout)
		arrows.Write(o, emit.ListGraph(g))
		return o.Close()
	}
	if err := Read(r, "testdata/toy.arrows", ""); err != nil {
		fmt.Println(err)
	}
	// Output:
	// ARROWS
	// a -> b
	// b -> c
	// notice: merged 1 repeated edge
}
