package datasets

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

// tveParser reads every dialect of "t", "v" and "e" lines. The dialects reuse
// the same columns for different things, so a column's meaning is settled at
// the end of each graph, by what fits.
type tveParser struct {
	*reader
	rows textfile.Rows

	d           *draft
	claims      []uint64 // the numbers on the t line
	gcareQuery  bool
	extras      []int32 // by vertex: what follows its label, as a position in extraTexts
	extraTexts  texts
	headersAsID bool // an earlier t line was "t id vertices"
	started     bool
}

func (r *reader) readTVE() error {
	separator, _ := tveSeparator(r.preview)
	p := &tveParser{reader: r, rows: textfile.Rows{File: r.file, Separator: separator, Prepare: withoutTVEComment}}
	if isAttributeName(r.VertexLabel) && r.Labels == "" || isAttributeName(r.EdgeLabel) {
		r.noteNoAttributes()
	}
	for p.rows.Next() {
		if err := p.line(p.rows.Fields); err != nil {
			return err
		}
		if p.d != nil && separator == textfile.Spaces && !r.query {
			r.file.ScanRecords(p.plainLine)
		}
	}
	if err := p.rows.Err(); err != nil {
		return err
	}
	if !p.started {
		return r.fail(0, "the file has no t or v line, so it is not in the %s format", r.format)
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
		p.noteTitle(textfile.Line{Number: p.rows.Number(), Text: p.rows.Line()})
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
	v, known := d.vertices.findNumber(first)
	switch {
	case letter == 'e' && known:
		w, known := d.vertices.findNumber(second)
		if known {
			d.push(draftEdge{v, w, d.edgeLabels.ofDigits(third)})
		}
		return known
	case letter == 'v' && !known && second <= math.MaxInt32 && len(d.labels) == d.vertices.len() && len(d.labels) < maxVertices:
		d.vertices.handleOfNumber(first)
		d.labels, p.extras = append(d.labels, d.vertexLabels.ofDigits(int(second))+1), append(p.extras, p.extraTexts.ofDigits(third))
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
	p.d = &draft{line: p.rows.Number(), saysDirected: p.format == GCARE}
	p.claims, p.extras, p.extraTexts, p.gcareQuery, p.started = nil, p.extras[:0], texts{}, false, true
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
			p.gcareQuery, p.d.saysDirected, fields = true, true, fields[1:]
		}
		fields = fields[:min(1, len(fields))]
	}
	if len(fields) == 1 {
		if p.d.id = string(fields[0]); p.d.id == "-1" {
			p.d = nil
		}
		return nil
	}
	return p.readClaims(fields)
}

func (p *tveParser) readClaims(fields [][]byte) error {
	for _, field := range fields {
		n, ok := count(field)
		if !ok || len(fields) > 3 {
			return p.rows.Errorf("the header %.40q is none of \"t vertices edges\", \"t id vertices\" and \"t # id\"", p.rows.Line())
		}
		p.claims = append(p.claims, n)
	}
	switch len(p.claims) {
	case 2:
		if p.claims[0] > maxVertices || p.claims[1] > maxClaimedEdges {
			return p.checkClaim(p.d.line, p.claims[0], p.claims[1])
		}
	case 3:
		p.d.id = string(fields[0])
		return p.checkClaim(p.d.line, p.claims[1], p.claims[2])
	}
	return nil
}

func (p *tveParser) vertex(fields [][]byte) error {
	if len(fields) == 0 || len(fields[0]) == 0 {
		return p.rows.Errorf("the v line has no id")
	}
	known := p.d.vertices.len()
	v := p.d.vertices.handle(fields[0])
	if int(v) < known {
		return p.rows.Errorf("vertex %.40s is declared twice", fields[0])
	}
	var extra []byte
	if len(fields) > 1 {
		p.d.setLabel(v, fields[1])
	}
	if len(fields) > 2 {
		extra = bytes.Join(fields[2:], []byte{0})
	}
	p.extras = append(p.extras, p.extraTexts.number(extra))
	return p.checkSize(p.d, p.rows.Number())
}

func (p *tveParser) edge(fields [][]byte) error {
	if len(fields) < 2 {
		return p.rows.Errorf("the e line needs two vertices")
	}
	var ends [2]int32
	for i := range ends {
		var known bool
		if ends[i], known = p.d.vertices.find(fields[i]); !known {
			return p.rows.Errorf("the edge names vertex %.40s, which no v line above declares", fields[i])
		}
	}
	labels := fields[2:]
	if len(labels) == 0 {
		p.d.addEdge(ends[0], ends[1], nil)
	}
	if len(labels) > 1 && p.format != GCARE {
		if labels = labels[:1]; p.EdgeLabel == "" {
			p.note(p.rows.Number(), "an edge has several values and the first was taken for its label; "+
				"--format gcare makes each a parallel edge, and --edge-label none drops them")
		}
	}
	for _, label := range labels {
		p.d.addEdge(ends[0], ends[1], label)
	}
	return p.checkSize(p.d, p.rows.Number())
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
		return strings.HasPrefix(label, "#") || strings.Contains(label, ".") && isNumber(label)
	}
	if at := slices.IndexFunc(p.d.edgeLabels.list, doubtful); at >= 0 && p.EdgeLabel == "" {
		p.note(0, "values such as %.40q were read as edge labels; if they are weights or remarks, drop them with --edge-label none", p.d.edgeLabels.list[at])
	}
	d := p.d
	p.d = nil
	return p.emit(d)
}
