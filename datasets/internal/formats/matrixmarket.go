package formats

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

var matrixMarket = Format{Name: "mtx", detect: func(p textfile.Preview) evidence { return byBanner.when(findBanner(p) >= 0) }, read: readMatrixMarket}

// The standard has two percent signs, but a large public collection writes one.
var bannerStart = regexp.MustCompile(`(?i)^\s*%%?\s?matrixmarket[\s;,]+(matrix|vector)`)

func findBanner(p textfile.Preview) int {
	return slices.IndexFunc(p.Comments, func(comment textfile.Line) bool { return bannerStart.Match(comment.Text) })
}

// matrixParser reads an adjacency matrix. Vertices are called 1, 2 and so on; if
// the matrix is not square it is a bipartite graph of rows "r1"... and columns "c1"...
type matrixParser struct {
	*parse.Reader
	rows          *textfile.Rows
	d             *parse.Draft
	dense         bool
	values        int // in each entry
	symmetry      string
	height, width uint64
	entries       uint64
	choice        *parse.LabelChoice
}

func readMatrixMarket(r *parse.Reader) error {
	p := &matrixParser{Reader: r, d: &parse.Draft{EdgesOnly: true}, choice: r.EdgeChoice()}
	if err := p.readBanner(); err != nil {
		return err
	}
	p.rows = r.NumericTable()
	if err := p.readSizes(); err != nil {
		return err
	}
	p.choice.Found = p.values > 0 && (r.EdgeLabel == "3" || p.choice.Wants("value")) // the values are the labels
	if err := p.readEntries(); err != nil {
		return err
	}
	// Only now has the file earned the memory that its header asks for.
	for i := range max(p.height, p.width) {
		p.vertex('r', min(i+1, p.height))
		p.vertex('c', min(i+1, p.width))
	}
	if err := r.Settle(p.choice); err != nil {
		return err
	}
	if p.symmetry != "general" {
		p.mirror()
	}
	p.d.SaysDirected = p.symmetry == "general" && p.height == p.width
	return r.Emit(p.d)
}

// mirror adds the entries that the symmetry implies. Those of a skew-symmetric matrix are negated, and those of a Hermitian one conjugated.
func (p *matrixParser) mirror() {
	stored := p.d.Size
	if p.Mirror(p.d); !p.choice.Found || p.symmetry == "symmetric" {
		return
	}
	for _, chunk := range p.d.Chunks {
		for i := min(max(0, stored), len(chunk)); i < len(chunk); i++ {
			values := strings.Fields(p.d.EdgeLabels.List[chunk[i].Label])
			for j := range values {
				if p.symmetry == "skew-symmetric" || j == 1 {
					values[j] = negated(values[j])
				}
			}
			chunk[i].Label = p.d.EdgeLabels.Number([]byte(strings.Join(values, " ")))
		}
		stored -= len(chunk)
	}
}

func negated(number string) string {
	if value, _ := strconv.ParseFloat(plainNumber.Replace(number), 64); value == 0 {
		return number
	} else if value < 0 {
		return number[1:]
	}
	return "-" + strings.TrimPrefix(number, "+")
}

// commentedSizes returns the line of sizes if it was made a comment, so that the file would pass as an edge list.
func (p *matrixParser) commentedSizes() (line textfile.Line, found bool) {
	rows, separator := parse.NumericRows(p.Preview)
	for _, comment := range p.Preview.Comments {
		if len(rows) > 0 && comment.Number < rows[0].Number {
			line = textfile.Line{Number: comment.Number, Text: bytes.TrimLeft(comment.Text, "%# ")}
		}
	}
	sizes := line.Fields(separator)
	if p.dense || len(sizes) != 3 || slices.ContainsFunc(sizes, isNoEntry) {
		return line, false
	}
	first := rows[0].Fields(separator)
	return line, len(first) == 2+p.values && (len(first) != 3 || sizes[0] == sizes[1] && first[0] != first[1] || p.Preview.Whole && sizes[2] == strconv.Itoa(len(rows)))
}

func (p *matrixParser) readBanner() error {
	at := findBanner(p.Preview)
	if at < 0 {
		return p.Fail(0, "the file has no %%%%MatrixMarket line")
	}
	banner := p.Preview.Comments[at]
	text := strings.NewReplacer("%", "", ";", " ", ",", " ").Replace(strings.ToLower(string(banner.Text)))
	words := append(strings.Fields(text), "", "", "", "")
	values, knownField := map[string]int{"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}[words[3]]
	p.dense, p.values, p.symmetry = words[2] == "array", values, words[4]
	if words[1] != "matrix" || !knownField || words[2] != "coordinate" && (!p.dense || values == 0) ||
		!slices.Contains([]string{"general", "symmetric", "skew-symmetric", "hermitian"}, p.symmetry) {
		return p.Fail(banner.Number, "expected a banner such as \"%%%%MatrixMarket matrix coordinate pattern symmetric\" but found %.80q", banner.Text)
	}
	return nil
}

func (p *matrixParser) readSizes() error {
	wanted, names := 3, "rows, columns and entries"
	if p.dense {
		wanted, names = 2, "rows and columns"
	}
	var sizes [3]uint64
	var fields []string
	if comment, found := p.commentedSizes(); found {
		fields, p.d.Line = comment.Fields(p.rows.Separator), comment.Number
		p.Note(p.d.Line, "took the matrix's sizes from this comment")
	} else if p.rows.Next() {
		fields, p.d.Line = texts(p.rows.Fields), p.rows.Number()
	}
	ok := len(fields) == wanted
	for i := 0; ok && i < wanted; i++ {
		sizes[i], ok = parse.Count([]byte(fields[i]))
	}
	if !ok {
		return cmp.Or(p.rows.Err(), p.rows.Errorf("expected the numbers of %s but found %.40q", names, p.rows.Line()))
	}
	p.height, p.width, p.entries = sizes[0], sizes[1], sizes[2]
	order := max(p.height, p.width)
	if p.height != p.width && order <= parse.MaxVertices {
		order = p.height + p.width
		p.Note(p.d.Line, "the matrix is not square, so it was read as a bipartite graph of rows r1, r2... and columns c1, c2...")
	}
	if p.dense && order <= parse.MaxVertices {
		p.entries = map[string]uint64{
			"general": p.height * p.width, "symmetric": order * (order + 1) / 2,
			"hermitian": order * (order + 1) / 2, "skew-symmetric": order * (order - 1) / 2,
		}[p.symmetry]
	}
	switch err := p.CheckClaim(p.d.Line, order, p.entries); {
	case err != nil:
		return err
	case min(p.height, p.width) == 0:
		return p.rows.Errorf("the matrix is empty")
	case p.height != p.width && p.symmetry != "general":
		return p.rows.Errorf("a %s matrix must be square", p.symmetry)
	case order > 2*p.entries+parse.MaxUnlisted:
		return p.rows.Errorf("the header claims %d vertices for %d entries; the limit is %d that no entry names", order, p.entries, parse.MaxUnlisted)
	}
	return nil
}

func (p *matrixParser) readEntries() (err error) {
	row, column := p.topOfColumn(1), uint64(1)
	for read := range p.entries {
		if !p.rows.Next() {
			return cmp.Or(p.rows.Err(), p.Fail(p.d.Line, "the header claims %d entries, but %d follow: the file is truncated", p.entries, read))
		}
		values := p.rows.Fields
		if !p.dense {
			if row, column, err = p.place(); err != nil {
				return err
			}
			values = values[2:]
		}
		if err := p.entry(row, column, values); err != nil {
			return err
		}
		if row++; row > p.height {
			column++
			row = p.topOfColumn(column)
		}
	}
	if p.rows.Next() {
		return p.rows.Errorf("there are more entries than the %d that the header claims", p.entries)
	}
	return p.rows.Err()
}

// topOfColumn says where a dense matrix's column starts: a symmetric one stores only its lower triangle.
func (p *matrixParser) topOfColumn(column uint64) uint64 {
	switch p.symmetry {
	case "general":
		return 1
	case "skew-symmetric":
		return column + 1
	}
	return column
}

func (p *matrixParser) place() (row, column uint64, err error) {
	if fields := p.rows.Fields; len(fields) >= 2 {
		row, _ = parse.Count(fields[0])
		column, _ = parse.Count(fields[1])
	}
	if row < 1 || row > p.height || column < 1 || column > p.width {
		err = p.rows.Errorf("expected a row from 1 to %d and a column from 1 to %d but found %.40q", p.height, p.width, p.rows.Line())
	}
	return row, column, err
}

// plainNumber respells Fortran's exponents and decimal commas.
var plainNumber = strings.NewReplacer("D", "e", "d", "e", ",", ".")

func (p *matrixParser) entry(row, column uint64, values [][]byte) error {
	if len(values) != p.values {
		return p.rows.Errorf("the banner promises %s in each entry, but this one has %d", list.Counted(p.values, "value", "values"), len(values))
	}
	zero := len(values) > 0
	for _, text := range values {
		value, err := strconv.ParseFloat(plainNumber.Replace(string(text)), 64)
		if err != nil {
			return p.rows.Errorf("the value %.40q is no number", text)
		}
		if zero = zero && value == 0; value != 0 && value != 1 && !p.choice.Found {
			p.choice.Picks("value")
		}
	}
	var label []byte
	switch {
	case zero && p.dense:
		return nil
	case p.choice.Found:
		label = bytes.Join(values, []byte(" "))
	case zero && p.EdgeLabel != parse.NoLabels:
		p.Note(p.rows.Number(), "entries with the value 0 are no edges; to keep them, drop the values with --edge-label none")
		return nil
	}
	p.d.AddEdge(p.vertex('r', row), p.vertex('c', column), label)
	return p.CheckSize(p.d, p.rows.Number())
}

func (p *matrixParser) vertex(side byte, number uint64) int32 {
	if p.height == p.width {
		return p.d.Vertices.HandleOfNumber(number)
	}
	return p.d.Vertices.Handle(strconv.AppendUint([]byte{side}, number, 10))
}
