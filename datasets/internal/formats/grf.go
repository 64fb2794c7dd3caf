package formats

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/datasets/internal/emit"
	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

var grf = Format{Name: "grf", detect: detectGRF, shapeOnly: true, read: readGRF, Write: writeGRF, traits: traits{NumbersOnly: true, NoWildcards: true}}

// detectGRF wants a lone number, then lines that count from 0 up to it, then a lone number again.
func detectGRF(p textfile.Preview) evidence {
	rows, separator := parse.NumericRows(p)
	if len(rows) < 2 || len(rows[0].Fields(separator)) != 1 {
		return noEvidence
	}
	order, ok := parse.WholeNumber(rows[0].Fields(separator)[0])
	if !ok {
		return noEvidence
	}
	for v, row := range rows[1:] {
		fields := row.Fields(separator)
		if uint64(v) == order {
			return byShape.when(len(fields) == 1)
		}
		if len(fields) == 0 || fields[0] != strconv.Itoa(v) {
			return noEvidence
		}
	}
	return byShape
}

// readGRF reads vf3lib's text format: the number of vertices, a line "id label"
// for each, then for each its number of outgoing edges and a line "from to [label]" for each of those.
func readGRF(r *parse.Reader) error {
	p := grfParser{r, r.NumericTable(), &parse.Draft{SaysDirected: true}}
	order, err := p.lone("the number of vertices")
	if err != nil {
		return err
	}
	p.d.Line = p.rows.Number()
	if err := r.CheckClaim(p.d.Line, order, 0); err != nil {
		return err
	}
	for v := range order {
		fields, err := p.lineOf(v, "the label")
		if err != nil {
			return err
		}
		labels := list.Map(fields, func(field []byte) string { return string(field) })
		p.d.SetLabel(p.d.Vertices.HandleOfNumber(v), []byte(r.OneLabel(labels, p.rows.Number())))
	}
	for v := range order {
		if err := p.edgesFrom(v, order); err != nil {
			return err
		}
	}
	if p.rows.Next() {
		return p.rows.Errorf("there is more after the last vertex's edges")
	}
	if err := p.rows.Err(); err != nil {
		return err
	}
	return r.Emit(p.d)
}

type grfParser struct {
	*parse.Reader
	rows *textfile.Rows
	d    *parse.Draft
}

func (p grfParser) truncated(wanted string) error {
	return cmp.Or(p.rows.Err(), p.rows.Errorf("the file is truncated: it ends before %s; if it is not in the grf format, name another with --format", wanted))
}

func (p grfParser) lone(wanted string) (uint64, error) {
	if !p.rows.Next() {
		return 0, p.truncated(wanted)
	}
	n, ok := parse.Count(p.rows.Fields[0])
	if !ok || len(p.rows.Fields) > 1 {
		return 0, p.rows.Errorf("expected %s but found %.40q", wanted, p.rows.Line())
	}
	return n, nil
}

// lineOf reads a line that must start with v, and returns its other fields.
func (p grfParser) lineOf(v uint64, wanted string) ([][]byte, error) {
	if !p.rows.Next() {
		return nil, p.truncated(wanted + " of a vertex")
	}
	if n, ok := parse.Count(p.rows.Fields[0]); !ok || n != v {
		return nil, p.rows.Errorf("expected %s of vertex %d but found %.40q", wanted, v, p.rows.Line())
	}
	return p.rows.Fields[1:], nil
}

func (p grfParser) edgesFrom(v, order uint64) error {
	edges, err := p.lone("a vertex's number of edges")
	if err != nil {
		return err
	}
	for range edges {
		fields, err := p.lineOf(v, "an edge")
		if err != nil {
			return err
		}
		if len(fields) == 0 || len(fields) > 2 {
			return p.rows.Errorf("expected \"from to\" or \"from to label\" but found %.40q", p.rows.Line())
		}
		to, ok := parse.Count(fields[0])
		if !ok || to >= order {
			return p.rows.Errorf("the edge names vertex %.40s, but the vertices are 0 to %d", fields[0], order-1)
		}
		p.d.AddEdge(int32(v), int32(to), append(fields, nil)[1])
		if err := p.CheckSize(p.d, p.rows.Number()); err != nil {
			return err
		}
	}
	return nil
}

func writeGRF(o *emit.Output, l emit.Listing) {
	o.Number(l.Order).End()
	for v := range l.Order {
		o.Number(v).Word(l.Label(v)).End()
	}
	arcs := slices.SortedStableFunc(l.Arcs, func(a, b graph.PatternEdge) int { return cmp.Compare(a.From, b.From) })
	for v := range l.Order {
		own := 0
		for own < len(arcs) && arcs[own].From == v {
			own++
		}
		o.Number(own).End()
		o.EdgeLines("", l, slices.Values(arcs[:own]))
		arcs = arcs[own:]
	}
}
