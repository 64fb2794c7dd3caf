package formats

import (
	"cmp"
	"slices"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

// The dialects have the Glasgow solver's names. The reader of "lad" takes whichever fits.
var (
	lad               = Format{Name: "lad", detect: detectLAD, shapeOnly: true, read: readLAD}
	vertexLabelledLAD = Format{Name: "vertexlabelledlad", read: ladDialects[1].read}
	labelledLAD       = Format{Name: "labelledlad", read: ladDialects[2].read}
)

// ladDialect says what a vertex's line holds besides its degree and its neighbours.
type ladDialect struct {
	name, shape  string
	before, each int // the values before the degree, and those for each neighbour
}

var ladDialects = []ladDialect{
	{"lad", "a degree and that many neighbours", 0, 1},
	{"vertexlabelledlad", "a label, a degree and that many neighbours", 1, 1},
	{"labelledlad", "a label, a degree and that many pairs of a neighbour and an edge's label", 1, 2},
}

// ladFit is how the first rows of a file suit a dialect.
type ladFit struct {
	shaped  bool // each row is as long as its degree says
	simple  bool // without loops and repeats
	mutual  bool // each edge is listed at both ends
	edges   int
	largest uint64
}

func (l ladDialect) fit(rows []numberRow) ladFit {
	f, balance := ladFit{shaped: true, simple: true}, uint64(0)
	for v, row := range rows {
		rest := len(row.values) - l.before - 1
		if rest < 0 || rest%l.each != 0 || uint64(rest/l.each) != row.values[l.before] {
			return ladFit{}
		}
		seen := map[uint64]bool{uint64(v): true}
		for neighbour := range slices.Chunk(row.values[l.before+1:], l.each) {
			f.simple, f.largest = f.simple && !seen[neighbour[0]], max(f.largest, neighbour[0])
			seen[neighbour[0]] = true
			f.edges, balance = f.edges+1, balance+imbalance(uint64(v), neighbour[0])
		}
	}
	f.mutual = balance == 0 && f.edges > 0
	return f
}

func detectLAD(p textfile.Preview) evidence {
	rows := numberRows(p, 1)
	best := byExtension.when(hasExtension(p, ".lad") && rows != nil)
	if len(rows) < 2 {
		return best
	}
	order, body := rows[0].values[0], rows[1:]
	// Rows of two values, below a count, are more likely edges.
	widths := list.Distinct(body, func(row numberRow) int { return len(row.values) })
	unlikeEdges := len(body) > 1 && !slices.Equal(widths, []int{2})
	for _, dialect := range ladDialects {
		switch f := dialect.fit(body); {
		case !f.shaped:
		case p.Whole && uint64(len(body)) == order && f.largest < order && (f.edges > 0 || dialect.before == 0 || order == 1):
			return byWholeShape
		case unlikeEdges && (f.largest <= order || len(widths) > 1):
			best = max(best, byShape+evidence(min(1, f.edges))) // grf's first lines may look the same, but list no edges
		}
	}
	return best
}

func readLAD(r *parse.Reader) error {
	rows := numberRows(r.Preview, 1)
	rows = rows[min(1, len(rows)):]
	fitting := list.Where(ladDialects, func(l ladDialect) bool { return l.fit(rows).shaped })
	if simple := list.Where(fitting, func(l ladDialect) bool { return l.fit(rows).simple }); simple != nil {
		fitting = simple
	}
	if mutual := list.Where(fitting, func(l ladDialect) bool { return l.fit(rows).mutual }); mutual != nil {
		fitting = mutual
	}
	switch {
	case fitting == nil: // the dialect that holds longest has the most telling error
		return slices.MaxFunc(ladDialects, func(a, b ladDialect) int { return cmp.Compare(a.shapedRows(rows), b.shapedRows(rows)) }).read(r)
	case r.Detected && len(fitting) > 1 && fitting[0].before == 0 && len(rows) > 0:
		return r.Fail(rows[0].line, "the first value of each line may be a degree or a label: say %s", r.FormatAdvice("lad", fitting[1].name))
	}
	return fitting[0].read(r)
}

func (l ladDialect) shapedRows(rows []numberRow) int {
	return len(list.Where(rows, func(row numberRow) bool { return l.fit([]numberRow{row}).shaped }))
}

// read reads the number of vertices, and then a line for each. An undirected graph lists each edge at one end or at both.
func (l ladDialect) read(r *parse.Reader) error {
	r.Format = l.name
	rows, d := r.NumericTable(), &parse.Draft{SaysDirected: true, RepeatsExpected: !r.Directed}
	var order uint64
	ok := rows.Next() && len(rows.Fields) == 1
	if ok {
		order, ok = parse.Count(rows.Fields[0])
	}
	if d.Line = rows.Number(); !ok {
		return cmp.Or(rows.Err(), rows.Errorf("expected the number of vertices, with which LAD starts, but found %.40q", rows.Line()))
	}
	if err := r.CheckClaim(d.Line, order, 0); err != nil {
		return err
	}
	for v := range order {
		if !rows.Next() {
			return cmp.Or(rows.Err(), r.Fail(d.Line, "the LAD file claims %d vertices, but %d follow: it is truncated", order, v))
		}
		if err := cmp.Or(l.vertex(rows, d, d.Vertices.HandleOfNumber(v), order), r.CheckSize(d, rows.Number())); err != nil {
			return err
		}
	}
	if rows.Next() {
		return rows.Errorf("there are more lines than the %d vertices that the LAD file claims", order)
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return r.Emit(d)
}

func (l ladDialect) vertex(rows *textfile.Rows, d *parse.Draft, v int32, order uint64) error {
	rest := len(rows.Fields) - l.before - 1
	ok := rest >= 0 && rest%l.each == 0
	if ok {
		degree, isCount := parse.Count(rows.Fields[l.before])
		ok = isCount && degree == uint64(rest/l.each)
	}
	if !ok {
		return rows.Errorf("expected LAD's line for vertex %d, %s, but found %.40q", v, l.shape, rows.Line())
	}
	if l.before > 0 {
		d.SetLabel(v, rows.Fields[0])
	}
	for neighbour := range slices.Chunk(rows.Fields[l.before+1:], l.each) {
		w, ok := parse.Count(neighbour[0])
		if !ok || w >= order {
			return rows.Errorf("the edge names vertex %.40s, but LAD's vertices are 0 to %d", neighbour[0], order-1)
		}
		var label []byte
		if l.each > 1 {
			label = neighbour[1]
		}
		d.AddEdge(v, int32(w), label)
	}
	return nil
}
