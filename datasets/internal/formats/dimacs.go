package formats

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

var dimacs = Format{Name: "dimacs", detect: detectDIMACS, read: readDIMACS}

var (
	problemLine   = regexp.MustCompile(`(?i)^\s*p[\s;,]+[a-z][\w-]*[\s;,]+\d+[\s;,]+\d+[\s;,]*(#.*|//.*)?$`)
	dimacsComment = regexp.MustCompile(`^\s*[cC]`)
)

func detectDIMACS(p textfile.Preview) evidence {
	titles := 0
	for _, row := range p.Rows {
		switch {
		case problemLine.Match(row.Text):
			return byStart
		case !dimacsComment.Match(row.Text):
			if titles++; titles > parse.MaxTitleLines {
				return noEvidence
			}
		}
	}
	// The comments may outlast the preview. The edges of a hub called "c" would all be of one width.
	if titles > 0 || p.Whole || slices.ContainsFunc(p.Rows, func(row textfile.Line) bool { return !bytes.HasPrefix(row.Text, []byte("c ")) && len(row.Text) > 1 }) {
		return noEvidence
	}
	widths := list.Distinct(p.Rows, func(row textfile.Line) int { return len(row.Fields(textfile.Spaces)) })
	return byShape.when(len(widths) > 1 || widths[0] != 2 || hasExtension(p, ".clq", ".col", ".dimacs", ".gr"))
}

// dimacsParser reads "p KIND vertices edges", then "e u v" for edges, "a u v" for arcs and "n v value". PACE's files leave out the "e".
type dimacsParser struct {
	*parse.Reader
	rows         textfile.Rows
	d            *parse.Draft
	kind         string
	order, edges uint64
	lines        uint64
	choice       *parse.LabelChoice
	labels       map[int32]string
}

func readDIMACS(r *parse.Reader) error {
	p := &dimacsParser{Reader: r, d: &parse.Draft{}, choice: r.EdgeChoice(), labels: map[int32]string{}}
	p.rows = textfile.Rows{File: r.File, Separator: textfile.Spaces, Prepare: spacesForMarks}
	for p.rows.Next() {
		if err := cmp.Or(p.line(p.rows.Fields), r.CheckSize(p.d, p.rows.Number())); err != nil {
			return err
		}
	}
	if err := cmp.Or(p.rows.Err(), p.checkHeader(), r.Settle(p.choice)); err != nil {
		return err
	}
	for v := range p.order {
		if label, ok := p.labels[p.d.Vertices.HandleOfNumber(v+1)]; ok {
			p.d.SetLabel(int32(v), []byte(label))
		}
	}
	if !p.d.SaysDirected {
		r.Mirror(p.d)
	}
	return r.Emit(p.d)
}

// spacesForMarks prepares a line whose values may be separated by commas, semicolons or spaces.
func spacesForMarks(line []byte) []byte {
	for i, b := range line {
		if b == ',' || b == ';' {
			line[i] = ' '
		}
	}
	return textfile.WithoutComment(line)
}

func (p *dimacsParser) line(fields [][]byte) error {
	switch word := string(bytes.ToLower(fields[0])); {
	case word == "c" || p.kind == "" && dimacsComment.MatchString(word):
	case word == "p" && len(fields) == 4 && problemLine.Match(p.rows.Line()):
		return p.problem(fields)
	case p.kind == "" && (word == "e" || word == "a" || word == "p") && len(fields) > 2 && parse.IsNumber(string(fields[2])):
		return p.rows.Errorf("expected DIMACS's line \"p edge VERTICES EDGES\" before %.40q", p.rows.Line())
	case p.kind == "":
		p.NoteTitle(textfile.Line{Number: p.rows.Number(), Text: p.rows.Line()})
	case word == "e" || word == "a":
		p.d.SaysDirected = p.d.SaysDirected || word == "a"
		return p.edge(fields[1:])
	case word == "n" && len(fields) == 3 && !slices.Contains([]string{"max", "min", "asn"}, p.kind):
		return p.vertex(fields[1], fields[2])
	case slices.Contains([]string{"n", "d", "v", "x"}, word):
		p.Note(p.rows.Number(), "lines such as %.40q describe no edge and were ignored", p.rows.Line())
	case parse.IsNumber(word):
		return p.edge(fields)
	default:
		return p.rows.Errorf("expected one of DIMACS's c, e, a or n lines but found %.40q", p.rows.Line())
	}
	return nil
}

func (p *dimacsParser) problem(fields [][]byte) error {
	if p.kind != "" {
		return p.rows.Errorf("there is a second p line")
	}
	p.kind, p.d.Line = string(bytes.ToLower(fields[1])), p.rows.Number()
	if slices.Contains([]string{"cnf", "wcnf", "sat", "hs", "htd"}, p.kind) {
		return p.rows.Errorf("the DIMACS problem %q is a formula or a hypergraph, not a graph", p.kind)
	}
	p.order, _ = parse.Count(fields[2])
	p.edges, _ = parse.Count(fields[3])
	return p.CheckClaim(p.d.Line, p.order, p.edges)
}

func (p *dimacsParser) handle(field []byte) (int32, error) {
	v, ok := parse.Count(field)
	if !ok || v < 1 || v > p.order {
		return 0, p.rows.Errorf("the line names vertex %.40s, but DIMACS's vertices are 1 to %d", field, p.order)
	}
	return int32(v - 1), nil
}

func (p *dimacsParser) vertex(id, label []byte) error {
	v, err := p.handle(id)
	if p.labels[v] = string(label); p.VertexLabel == "" {
		p.Note(p.rows.Number(), "the values of the n lines were read as vertex labels; if they are weights, drop them with --vertex-label none")
	}
	return err
}

func (p *dimacsParser) edge(fields [][]byte) error {
	if len(fields) < 2 {
		return p.rows.Errorf("an edge needs two vertices, but the line is %.40q", p.rows.Line())
	}
	from, fromErr := p.handle(fields[0])
	to, toErr := p.handle(fields[1])
	var label []byte
	if len(fields) > 2 && p.choice.At(p.rows.Number()).Picks("weight") {
		label = bytes.Join(fields[2:], []byte("+"))
	}
	p.d.AddEdge(from, to, label)
	p.lines++
	return cmp.Or(fromErr, toErr)
}

// checkHeader allows for the benchmarks that list each edge twice, and for those that count it twice.
func (p *dimacsParser) checkHeader() error {
	switch {
	case p.kind == "":
		return p.Fail(0, "the file has no line \"p edge VERTICES EDGES\", so it is not in the DIMACS format")
	case 2*p.lines == p.edges && p.lines > 0 && !p.d.SaysDirected:
		p.Note(p.d.Line, "the header claims %d edges and half as many follow: either it counts both ends, or the file is truncated", p.edges)
	case p.lines != p.edges && p.lines != 2*p.edges:
		return p.Fail(p.d.Line, "the header claims %d edges, but %d follow: the file is truncated, or its header is wrong", p.edges, p.lines)
	}
	return p.CheckUnlisted(p.d.Line, p.order, 2*p.lines)
}
