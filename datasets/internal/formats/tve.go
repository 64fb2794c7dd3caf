package formats

import (
	"bytes"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/emit"
	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

// The dialects are detected and read as one. They differ in what is written, and only G-CARE's is directed.
var (
	tve     = Format{Name: "tve", detect: detectTVE, read: readTVE, Write: writeTVE, traits: traits{HoldsMany: true}}
	daf     = Format{Name: "daf", read: readTVE, Write: writeDAF, traits: traits{NumbersOnly: true, UndirectedOnly: true, NoEdgeLabels: true, NoWildcards: true}}
	fastest = Format{Name: "fastest", read: readTVE, Write: writeTVE, traits: traits{NumbersOnly: true, UndirectedOnly: true, NoWildcards: true}}
	gcare   = Format{Name: gcareName, read: readTVE, Write: writeGCARE, traits: traits{NumbersOnly: true}}
)

const gcareName, unboundVertex = "gcare", "-1"

func detectTVE(p textfile.Preview) evidence {
	_, found := tveSeparator(p)
	return byKeywords.when(found && !startsWithEdgeHeader(p))
}

// startsWithEdgeHeader settles a table whose vertices are mostly called "t", "v" and "e".
func startsWithEdgeHeader(p textfile.Preview) bool {
	return parse.EdgeHeaderStart.Match(p.Rows[0].Text) || len(p.Comments) > 0 && p.Comments[0].Number == 1 && parse.EdgeHeaderStart.Match(p.Comments[0].Text)
}

// tveSeparator reports whether t, v and e lines make up most of the file, and what separates their fields.
func tveSeparator(p textfile.Preview) (separator byte, found bool) {
	for _, separator := range []byte{textfile.Spaces, ';', ','} {
		keywords, wide, others := 0, 0, 0
		for i, row := range p.Rows {
			fields := row.Fields(separator)
			switch {
			case len(fields) >= 2 && keyword([]byte(fields[0])) != 0:
				keywords++
				if len(fields) >= 3 {
					wide++
				}
			case keywords > 0 || i >= parse.MaxTitleLines || len(fields) >= 2 && parse.IsNumber(fields[1]) && parse.IsNumber(fields[0]):
				others++
			}
		}
		// An edge list may have vertices called "t", "v" and "e", but hardly that many edges from them.
		if wide > 0 && keywords > others && (keywords > 1 || len(p.Rows) == 1) {
			return separator, true
		}
	}
	return textfile.Spaces, false
}

// keyword returns 't', 'v' or 'e' if the field is that letter in either case, and otherwise 0.
func keyword(field []byte) byte {
	if len(field) == 1 {
		if letter := field[0] | 0x20; letter == 't' || letter == 'v' || letter == 'e' {
			return letter
		}
	}
	return 0
}

// tveParser reads every dialect of "t", "v" and "e" lines. The dialects reuse
// the same columns for different things, so a column's meaning is settled at
// the end of each graph, by what fits.
type tveParser struct {
	*parse.Reader
	rows textfile.Rows

	d           *parse.Draft
	claims      []uint64 // the numbers on the t line
	gcareQuery  bool
	extras      []int32 // by vertex: what follows its label, as a position in extraTexts
	extraTexts  parse.Texts
	headersAsID bool // an earlier t line was "t id vertices"
	started     bool
}

func readTVE(r *parse.Reader) error {
	separator, _ := tveSeparator(r.Preview)
	p := &tveParser{Reader: r, rows: textfile.Rows{File: r.File, Separator: separator, Prepare: withoutTVEComment}}
	if !r.Query && (parse.IsAttributeName(r.VertexLabel) && r.Labels == "" || parse.IsAttributeName(r.EdgeLabel)) {
		r.Note(0, "the %s format has no named attributes, so the name given with --vertex-label or --edge-label does not apply to it", r.Format)
	}
	for p.rows.Next() {
		if err := p.line(p.rows.Fields); err != nil {
			return err
		}
		if p.d != nil && separator == textfile.Spaces && !r.Query {
			r.File.ScanRecords(p.plainLine)
		}
	}
	if err := p.rows.Err(); err != nil {
		return err
	}
	if !p.started {
		return r.Fail(0, "the file has no t or v line, so it is not in the %s format", r.Format)
	}
	return p.finish()
}

// withoutTVEComment spares the "#" of "t # id".
func withoutTVEComment(line []byte) []byte {
	cut := textfile.WithoutComment(line)
	if len(cut) < len(line) && keyword(bytes.TrimSpace(cut)) == 't' {
		return line[:len(cut)+len(textfile.WithoutComment(line[len(cut):]))]
	}
	return cut
}

func (p *tveParser) line(fields [][]byte) error {
	kind := keyword(fields[0])
	if !p.started && isTVETitle(kind, fields) {
		p.NoteTitle(textfile.Line{Number: p.rows.Number(), Text: p.rows.Line()})
		return nil
	}
	if !p.started && kind != 't' {
		p.begin()
	}
	switch {
	case kind == 't':
		return p.header(fields[1:])
	case p.d == nil:
		return p.rows.Errorf("there is more after the end mark \"t # -1\"")
	case kind == 'v':
		return p.vertex(fields[1:])
	case kind == 'e':
		return p.edge(fields[1:])
	case string(fields[0]) == "x" || string(fields[0]) == "x:": // gSpan's list of the graphs that hold a pattern
		return nil
	}
	return p.rows.Errorf("expected a t, v or e line but found %.40q; if the file has another format, name it with --format", p.rows.Line())
}

// plainLine takes a faultless line of numbers, as nearly all lines of a large file are, and leaves any other to line.
func (p *tveParser) plainLine(letter byte, first, second uint64, third int) bool {
	d := p.d
	v, known := d.Vertices.FindNumber(first)
	switch {
	case letter == 'e' && known:
		w, known := d.Vertices.FindNumber(second)
		if known {
			d.Push(v, w, d.EdgeLabels.OfDigits(third))
		}
		return known
	case letter == 'v' && !known && second <= math.MaxInt32 && len(d.Labels) == d.Vertices.Len() && len(d.Labels) < parse.MaxVertices:
		d.Vertices.HandleOfNumber(first)
		if n := len(d.Labels); n == cap(d.Labels) { // append's own growth would copy a long list five times over
			d.Labels, p.extras = slices.Grow(d.Labels, n), slices.Grow(p.extras, n)
		}
		d.Labels, p.extras = append(d.Labels, d.VertexLabels.OfDigits(int(second))+1), append(p.extras, p.extraTexts.OfDigits(third))
		return true
	}
	return false
}

// isTVETitle tells "T cell network" from "t 4 5" and "t # 0".
func isTVETitle(kind byte, fields [][]byte) bool {
	if kind == 't' && len(fields) > 2 {
		return !bytes.ContainsAny(bytes.Join(fields[1:3], nil), "#0123456789")
	}
	return kind == 0
}

func (p *tveParser) begin() {
	p.d = &parse.Draft{Line: p.rows.Number(), SaysDirected: p.Format == gcareName}
	p.claims, p.extras, p.extraTexts, p.gcareQuery, p.started = nil, p.extras[:0], parse.Texts{}, false, true
}

func (p *tveParser) header(fields [][]byte) error {
	if err := p.finish(); err != nil {
		return err
	}
	p.begin()
	if len(fields) > 0 && bytes.HasPrefix(fields[0], []byte("#")) {
		if fields[0] = fields[0][1:]; len(fields[0]) == 0 {
			fields = fields[1:]
		}
		if len(fields) > 1 && strings.EqualFold(string(fields[0]), "s") {
			p.gcareQuery, p.d.SaysDirected, fields = true, true, fields[1:]
		}
		fields = fields[:min(1, len(fields))]
	}
	if len(fields) == 1 {
		if p.d.ID = string(fields[0]); p.d.ID == "-1" {
			p.d = nil
		}
		return nil
	}
	return p.readClaims(fields)
}

func (p *tveParser) readClaims(fields [][]byte) error {
	for _, field := range fields {
		n, ok := parse.Count(field)
		if !ok || len(fields) > 3 {
			return p.rows.Errorf("the header %.40q is none of \"t vertices edges\", \"t id vertices\" and \"t # id\"", p.rows.Line())
		}
		p.claims = append(p.claims, n)
	}
	switch len(p.claims) {
	case 2:
		if p.claims[0] > parse.MaxVertices || p.claims[1] > parse.MaxClaimedEdges {
			return p.CheckClaim(p.d.Line, p.claims[0], p.claims[1])
		}
	case 3:
		p.d.ID = string(fields[0])
		return p.CheckClaim(p.d.Line, p.claims[1], p.claims[2])
	}
	return nil
}

func (p *tveParser) vertex(fields [][]byte) error {
	if len(fields) == 0 || len(fields[0]) == 0 {
		return p.rows.Errorf("the v line has no id")
	}
	known := p.d.Vertices.Len()
	v := p.d.Vertices.Handle(fields[0])
	if int(v) < known {
		return p.rows.Errorf("vertex %.40s is declared twice", fields[0])
	}
	var extra []byte
	if len(fields) > 1 {
		p.d.SetLabel(v, fields[1])
	}
	if len(fields) > 2 {
		extra = bytes.Join(fields[2:], []byte{0})
	}
	p.extras = append(p.extras, p.extraTexts.Number(extra))
	return p.CheckSize(p.d, p.rows.Number())
}

func (p *tveParser) edge(fields [][]byte) error {
	if len(fields) < 2 {
		return p.rows.Errorf("the e line needs two vertices")
	}
	var ends [2]int32
	for i := range ends {
		var known bool
		if ends[i], known = p.d.Vertices.Find(fields[i]); !known {
			return p.rows.Errorf("the edge names vertex %.40s, which no v line above declares", fields[i])
		}
	}
	labels := fields[2:]
	if len(labels) == 0 {
		p.d.AddEdge(ends[0], ends[1], nil)
	}
	if len(labels) > 1 && p.Format != gcareName {
		if labels = labels[:1]; p.EdgeLabel == "" {
			p.Note(p.rows.Number(), "an edge has several values and the first was taken for its label; "+
				"--format gcare makes each a parallel edge, and --edge-label none drops them")
		}
	}
	for _, label := range labels {
		p.d.AddEdge(ends[0], ends[1], label)
	}
	return p.CheckSize(p.d, p.rows.Number())
}

func (p *tveParser) finish() error {
	if p.d == nil {
		return nil
	}
	if err := p.checkHeader(); err != nil {
		return err
	}
	if err := p.settleExtras(); err != nil {
		return err
	}
	doubtful := func(label string) bool {
		return strings.HasPrefix(label, "#") || strings.Contains(label, ".") && parse.IsNumber(label)
	}
	if at := slices.IndexFunc(p.d.EdgeLabels.List, doubtful); at >= 0 && p.EdgeLabel == "" {
		p.Note(0, "values such as %.40q were read as edge labels; if they are weights or remarks, drop them with --edge-label none", p.d.EdgeLabels.List[at])
	}
	d := p.d
	p.d = nil
	return p.Emit(d)
}

// checkHeader decides between "t vertices edges" and "t id vertices", and refuses a graph that fits neither.
func (p *tveParser) checkHeader() error {
	order, lines := uint64(p.d.Vertices.Len()), uint64(p.d.Size)
	switch len(p.claims) {
	case 3: // "t id vertices edges", where some programs count each edge twice
		if p.claims[1] == order && (p.claims[2] == 2*lines || p.holdsEdges(p.claims[2])) {
			return nil
		}
		return p.mismatch(p.claims[1], p.claims[2])
	case 2:
		first, second := p.claims[0], p.claims[1]
		fitsSizes := first == order && p.holdsEdges(second)
		if fitsSizes && !p.headersAsID {
			return nil
		}
		// "t 4 4" above three edges, and "t 9 4" above four vertices and no edges, are what a cut leaves of the first dialect.
		maybeCut := first == order && lines < second || first > order && lines == 0
		if second == order && (p.headersAsID || !maybeCut) {
			p.d.ID, p.headersAsID = strconv.FormatUint(first, 10), true
			return nil
		}
		switch {
		case fitsSizes:
			return nil
		case first == 0 || p.headersAsID:
			return p.Fail(p.d.Line, "the header claims %d vertices, but %d follow", second, order)
		}
		return p.mismatch(first, second)
	}
	return nil
}

// holdsEdges allows for files that list an edge in both directions and count it once.
func (p *tveParser) holdsEdges(claimed uint64) bool {
	if claimed >= uint64(p.d.Size) {
		return claimed == uint64(p.d.Size)
	}
	distinct := make([][3]int32, 0, p.d.Size)
	for e := range p.d.Edges() {
		if e.From != e.To {
			distinct = append(distinct, [3]int32{min(e.From, e.To), max(e.From, e.To), e.Label})
		}
	}
	slices.SortFunc(distinct, func(a, b [3]int32) int { return slices.Compare(a[:], b[:]) })
	return claimed == uint64(len(slices.Compact(distinct)))
}

func (p *tveParser) mismatch(vertices, edges uint64) error {
	cause := "the header is out of date"
	if vertices > uint64(p.d.Vertices.Len()) || edges > uint64(p.d.Size) {
		cause = "the file is truncated, or its header is wrong"
	}
	return p.Fail(p.d.Line, "the header claims %d vertices and %d edges, but %d and %d follow: %s",
		vertices, edges, p.d.Vertices.Len(), p.d.Size, cause)
}

// settleExtras decides what the values after the vertices' labels are: degrees, G-CARE's bindings, or more labels.
func (p *tveParser) settleExtras() error {
	values := p.extraTexts.List
	if !slices.ContainsFunc(values, func(extra string) bool { return extra != "" && extra != unboundVertex }) {
		return nil
	}
	if p.gcareQuery || p.Query && (p.Format == gcareName || slices.Contains(values, unboundVertex)) {
		return p.refuseBinding()
	}
	wrong, short := p.compareDegrees()
	switch order := p.d.Vertices.Len(); {
	case wrong == 0 && p.Format != gcareName:
		for v, extra := range p.extras {
			if _, stray, found := strings.Cut(values[extra], "\x00"); found {
				p.Note(0, "ignored a stray %.40q after the degree of vertex %.40s", strings.ReplaceAll(stray, "\x00", " "), p.d.Vertices.ID(int32(v)))
				break
			}
		}
	case p.VertexLabel == parse.AllLabels:
		for v, extra := range p.extras {
			labels := append(strings.Split(values[extra], "\x00"), p.d.Label(int32(v)))
			p.d.SetLabel(int32(v), []byte(parse.JoinLabels(labels)))
		}
	case p.VertexLabel == parse.FirstLabel || p.VertexLabel == parse.NoLabels:
	case len(p.claims) == 2 && p.d.ID == "":
		p.Note(p.d.Line, "the values after the vertex labels are not the degrees, and were ignored; "+parse.SeveralLabelsAdvice)
	case wrong == short && 2*wrong <= order && p.Format != gcareName:
		return p.Fail(p.d.Line, "%s fewer edges than the degree column says, so the file is truncated; "+
			"if that column holds no degrees, say --vertex-label first", list.Counted(short, "vertex has", "vertices have"))
	default:
		p.Note(p.d.Line, parse.SeveralLabelsNotice)
	}
	return nil
}

func (p *tveParser) refuseBinding() error {
	for v, extra := range p.extras {
		if bound := p.extraTexts.List[extra]; bound != "" && bound != unboundVertex {
			return p.Fail(p.d.Line, "query vertex %s is bound to data vertex %.40q, and bound vertices are not supported: "+
				"write -1 there, and give that data vertex a label of its own", p.d.Vertices.ID(int32(v)), bound)
		}
	}
	return nil
}

// compareDegrees counts the vertices whose extra value is not their degree, and among those the ones with too few edges.
// The out-degree fits too, as it does in a file that lists both directions.
func (p *tveParser) compareDegrees() (wrong, short int) {
	degrees := make([]struct{ all, out uint64 }, len(p.extras))
	for e := range p.d.Edges() {
		degrees[e.From].out++
		degrees[e.From].all++
		degrees[e.To].all++
	}
	claims, numeric := make([]uint64, len(p.extraTexts.List)), make([]bool, len(p.extraTexts.List))
	for i, extra := range p.extraTexts.List {
		first, _, _ := strings.Cut(extra, "\x00")
		claims[i], numeric[i] = parse.WholeNumber(first)
	}
	outFits := true
	for v, extra := range p.extras {
		claimed, ok := claims[extra], numeric[extra]
		outFits = outFits && ok && claimed == degrees[v].out
		if !ok || claimed != degrees[v].all {
			wrong++
		}
		if ok && claimed > degrees[v].all {
			short++
		}
	}
	if outFits {
		return 0, 0
	}
	return wrong, short
}

func writeTVE(o *emit.Output, l emit.Listing) {
	o.Word("t").Number(l.Order).Number(l.Size).End()
	for v, degree := range l.Degrees() {
		o.Word("v").ID(l, v).Text(l.Label(v)).Number(int(degree)).End()
	}
	o.EdgeLines("e", l, l.Edges)
}

// writeGCARE gives an undirected graph both directions, and a query one: G-CARE then counts undirected embeddings.
func writeGCARE(o *emit.Output, l emit.Listing) {
	header, edges := "t # 0", iter.Seq[graph.PatternEdge](l.Arcs)
	if l.Name != "" {
		header, edges = "t # s 0", l.Edges
	}
	o.Word(header).End()
	for v := range l.Order {
		if o.Word("v").Number(v).Word(l.Label(v)); l.Name != "" {
			o.Word(unboundVertex)
		}
		o.End()
	}
	l.EdgeLabelled = true
	o.EdgeLines("e", l, edges)
}

func writeDAF(o *emit.Output, l emit.Listing) {
	o.Word("t").Number(l.Order).Number(l.Size).End()
	for v := range l.Order {
		o.Word("v").Number(v).Word(l.Label(v)).End()
	}
	o.EdgeLines("e", l, l.Edges)
}
