package formats

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/splitmix"
)

var metis = Format{Name: "metis", detect: detectMETIS, shapeOnly: true, read: readMETIS}

// metisHeader is "vertices edges [fmt [ncon]]". The digits of fmt announce vertex sizes, vertex weights and edge weights.
type metisHeader struct {
	order, edges   uint64
	sizes, weights int // the values before a vertex's neighbours
	each           int // the values for each neighbour
}

func newMETISHeader(values []uint64) (h metisHeader, ok bool) {
	if len(values) < 2 || len(values) > 4 {
		return h, false
	}
	values = append(slices.Clone(values), 0, 0)
	code, weights := values[2], values[3]
	h = metisHeader{order: values[0], edges: values[1], sizes: int(code / 100 % 10), each: 1 + int(code%10)}
	if code/10%10 == 1 {
		h.weights = int(min(max(1, weights), textfile.MaxLine))
	}
	return h, slices.Contains([]uint64{0, 1, 10, 11, 100, 101, 110, 111}, code) && (h.weights > 0 || weights <= 1)
}

func (h metisHeader) fitsWidth(width int) bool {
	rest := width - h.sizes - h.weights
	return rest >= 0 && rest%h.each == 0
}

// detectMETIS wants lists of neighbours that agree with each other, which the rows of an edge list do only by a rare chance.
func detectMETIS(p textfile.Preview) evidence {
	rows := numberRows(p, 4)
	if rows == nil {
		return noEvidence
	}
	h, ok := newMETISHeader(rows[0].values)
	if !ok {
		return noEvidence
	}
	best := byExtension.when(hasExtension(p, ".metis"))
	widths := list.Distinct(rows, func(row numberRow) int { return len(row.values) })
	for _, blanksCount := range []bool{true, false} {
		arcs, mutual, agree := h.compareRows(p, rows, blanksCount)
		switch {
		case !agree:
		case p.Whole && arcs > 0 && arcs == mutual && arcs == 2*h.edges:
			return byWholeShape
		case len(widths) > 1 && mutual >= 4, len(widths) > 2 && !p.Whole, len(widths) > 1 && mutual > 0 && uint64(len(rows)-1) == h.order:
			best = byShape
		}
	}
	return best
}

// compareRows counts the neighbours that the rows list, and those that list the vertex in turn.
// They agree if each neighbour whose row is there does so.
func (h metisHeader) compareRows(p textfile.Preview, rows []numberRow, blanksCount bool) (arcs, mutual uint64, agree bool) {
	listed, v := map[[2]uint64]bool{}, uint64(0)
	for i, row := range rows[1:] {
		if v++; blanksCount {
			comments := list.Where(p.Comments, func(c textfile.Line) bool { return rows[i].line < c.Number && c.Number < row.line })
			v += uint64(row.line - rows[i].line - 1 - len(comments))
		}
		if v > h.order || !h.fitsWidth(len(row.values)) {
			return 0, 0, false
		}
		for neighbour := range slices.Chunk(row.values[h.sizes+h.weights:], h.each) {
			if w := neighbour[0]; w < 1 || w > h.order || w == v {
				return 0, 0, false
			}
			listed[[2]uint64{v, neighbour[0]}] = true
			arcs++
		}
	}
	for arc := range listed {
		if listed[[2]uint64{arc[1], arc[0]}] {
			mutual++
		} else if arc[1] <= v {
			return 0, 0, false
		}
	}
	return arcs, mutual, true
}

// metisParser reads a line for each vertex, from 1. An empty line is a vertex without neighbours.
type metisParser struct {
	*parse.Reader
	metisHeader
	rows         *textfile.Rows
	d            *parse.Draft // until the end, its edges start at positions in places
	places       []int        // for each line that is not empty: how many lines, comments aside, come before it
	weightLabels []int32
	vertex, edge *parse.LabelChoice
}

func readMETIS(r *parse.Reader) error {
	p := &metisParser{Reader: r, rows: r.NumericTable(), d: &parse.Draft{RepeatsExpected: !r.Directed}}
	if err := p.readHeader(); err != nil {
		return err
	}
	comments := 0
	p.rows.Comment = func([]byte) { comments++ }
	for p.rows.Next() {
		p.places = append(p.places, p.rows.Number()-p.d.Line-1-comments)
		if err := cmp.Or(p.line(), r.CheckSize(p.d, p.rows.Number())); err != nil {
			return err
		}
	}
	if err := p.rows.Err(); err != nil {
		return err
	}
	if err := cmp.Or(p.placeLines(), r.Settle(p.vertex), r.Settle(p.edge)); err != nil {
		return err
	}
	return r.Emit(p.d)
}

func (p *metisParser) readHeader() error {
	var values []uint64
	ok := p.rows.Next()
	for _, field := range p.rows.Fields {
		value, isCount := parse.Count(field)
		values, ok = append(values, value), ok && isCount
	}
	if ok {
		p.metisHeader, ok = newMETISHeader(values)
	}
	if p.d.Line = p.rows.Number(); !ok {
		return cmp.Or(p.rows.Err(), p.rows.Errorf("expected METIS's header \"vertices edges [fmt [ncon]]\" but found %.40q", p.rows.Line()))
	}
	p.vertex, p.edge = p.VertexChoice().At(p.d.Line), p.EdgeChoice().At(p.d.Line)
	if p.weights > 0 {
		p.vertex.Picks("weight")
	}
	if p.sizes > 0 && !p.vertex.Found {
		p.vertex.Picks("size")
	}
	if p.each > 1 {
		p.edge.Picks("weight")
	}
	return p.CheckClaim(p.d.Line, p.order, p.edges)
}

func (p *metisParser) line() error {
	fields := p.rows.Fields
	switch {
	case uint64(len(p.places)) > p.order:
		return p.rows.Errorf("there are more lines than the %d vertices that the METIS header claims", p.order)
	case !p.fitsWidth(len(fields)):
		return p.rows.Errorf("the METIS header promises %d values and then %d for each neighbour, but the line has %d", p.sizes+p.weights, p.each, len(fields))
	case p.vertex.Found && p.vertex.Wants("size"):
		p.weightLabels = append(p.weightLabels, p.d.VertexLabels.Number(fields[0])+1)
	case p.vertex.Found:
		p.weightLabels = append(p.weightLabels, p.d.VertexLabels.Number(bytes.Join(fields[p.sizes:p.sizes+p.weights], []byte("+")))+1)
	}
	for neighbour := range slices.Chunk(fields[p.sizes+p.weights:], p.each) {
		w, ok := parse.Count(neighbour[0])
		if !ok || w < 1 || w > p.order {
			return p.rows.Errorf("the edge names vertex %.40s, but METIS's vertices are 1 to %d", neighbour[0], p.order)
		}
		var label []byte
		if p.edge.Found {
			label = neighbour[1]
		}
		p.d.AddEdge(int32(len(p.places)-1), int32(w-1), label)
	}
	return nil
}

// placeLines gives each line its vertex, and checks the whole against the header.
func (p *metisParser) placeLines() error {
	lines := uint64(len(p.places))
	switch {
	case uint64(p.d.Size) != 2*p.edges:
		return p.Fail(p.d.Line, "the METIS header claims %d edges, each listed at both ends, but %d ends follow: the file is truncated, or its header is wrong", p.edges, p.d.Size)
	case lines == p.order: // so no empty line is a vertex
		for i := range p.places {
			p.places[i] = i
		}
	case p.sizes+p.weights > 0:
		return p.Fail(p.d.Line, "the METIS header claims %d vertices, but %d follow: the file is truncated", p.order, lines)
	case lines > 0 && uint64(p.places[lines-1]) >= p.order:
		return p.Fail(p.d.Line, "with its empty lines, which are vertices, the file has more than the %d that the METIS header claims", p.order)
	}
	if err := p.CheckUnlisted(p.d.Line, p.order, lines); err != nil {
		return err
	}
	var balance uint64
	for _, chunk := range p.d.Chunks {
		for i := range chunk {
			e := &chunk[i]
			e.From = int32(p.places[e.From])
			balance += imbalance(uint64(e.From), uint64(e.To))
		}
	}
	if balance != 0 {
		return p.Fail(p.d.Line, "some edge is listed at only one of its ends, which METIS forbids: a line, perhaps an empty one, may be missing or extra")
	}
	for v := range p.order {
		p.d.Vertices.HandleOfNumber(v + 1)
	}
	p.d.Labels = p.weightLabels
	return nil
}

// imbalance is a hash of an arc that cancels that of its reverse, so that a sum shows whether each has one.
func imbalance(from, to uint64) uint64 { return splitmix.Mix(from<<32|to) - splitmix.Mix(to<<32|from) }
