package parse

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

// The words with which a line of changes starts.
const (
	AddWord    = "add"
	RemoveWord = "remove"
)

const changeShape = `"add u v [label]" or "remove u v [label]"`

func isChangeWord(cell string) bool {
	return strings.EqualFold(cell, AddWord) || strings.EqualFold(cell, RemoveWord)
}

// changeText is one change as the file spells it. The word and the label may be empty.
type changeText struct{ word, from, to, label string }

// changeFile reads changes. It checks each against the graph as it was, and makes them all at the end.
type changeFile struct {
	*Reader
	g       *graph.Graph
	header  []string // nil if there is none
	changes []graph.Change
	lines   map[graph.Edge]int
}

// ApplyChanges returns g with the changes that the open file lists.
func (r *Reader) ApplyChanges(g *graph.Graph) (*graph.Graph, error) {
	if len(r.Preview.Rows) > 0 && JSONStart.Match(r.Preview.Rows[0].Text) {
		return nil, r.Fail(r.Preview.Rows[0].Number, "expected %s on each line but found JSON", changeShape)
	}
	f := &changeFile{Reader: r, g: g, lines: map[graph.Edge]int{}}
	separator := f.separator()
	f.skipHead(separator)
	var disguised int // the first comment that could be an edge between "#hashtags"
	inspect := func(comment textfile.Line) {
		if cells := comment.Fields(separator); disguised == 0 && len(cells) >= 2 && f.isVertex(cells[0]) && f.isVertex(cells[1]) {
			disguised = comment.Number
		}
	}
	for _, comment := range r.Preview.Comments {
		inspect(comment)
	}
	rows := textfile.Rows{
		File: r.File, Separator: separator,
		Comment: func(line []byte) { inspect(textfile.Line{Number: r.File.Number(), Text: line}) },
		Prepare: func(line []byte) []byte {
			if data, dictionary := cutRemarks(line, separator); len(dictionary) <= len("{}") {
				return data
			}
			return line
		},
	}
	for rows.Next() {
		if err := f.take(list.Map(rows.Fields, func(field []byte) string { return string(field) })); err != nil {
			return nil, r.Fail(r.File.Number(), "%w", err)
		}
	}
	switch {
	case rows.Err() != nil:
		return nil, rows.Err()
	case disguised > 0:
		return nil, r.Fail(disguised, "the line may be a comment or an edge: start it with add, or delete it")
	case len(f.changes) == 0:
		r.Note(0, "the file lists no changes")
	}
	return f.g.Apply(f.changes...)
}

func (f *changeFile) isVertex(id string) bool {
	_, known := lookUp(f.g, id)
	return known
}

func (f *changeFile) isKnown(cell string) bool { return isChangeWord(cell) || f.isVertex(cell) }

func (f *changeFile) isHeader(cells []string) bool {
	return namesEdgeColumns(cells) && !isChangeWord(cells[0]) &&
		(!f.isVertex(cells[findColumn(cells, sourceName)]) || !f.isVertex(cells[findColumn(cells, targetName)]) || changeColumn(cells) >= 0 && len(cells) > 3)
}

// separator returns the one that splits the first rows into the most words and vertices.
func (f *changeFile) separator() byte {
	candidates := f.Preview.Separators()
	best, bestScore := candidates[len(candidates)-1], 0
	for _, separator := range candidates {
		score := 0
		for _, line := range f.Preview.Rows {
			cells := line.Fields(separator)
			if score += min(3, len(list.Where(cells, f.isKnown))); f.isHeader(cells) {
				score++
			}
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

// skipHead moves past a title and a header. A row that could be a mistyped change is neither.
func (f *changeFile) skipHead(separator byte) {
	rows := splitRows(topRows(f.Preview), separator)
	first := slices.IndexFunc(rows, func(row previewRow) bool {
		return f.isHeader(row.cells) || row.hasNumericEnds() || slices.ContainsFunc(row.cells[:min(2, len(row.cells))], f.isKnown)
	})
	if first < 0 {
		return
	}
	if first > 0 {
		f.NoteTitle(rows[0].Line)
	}
	start := rows[first].Number
	if f.isHeader(rows[first].cells) {
		f.header, start = rows[first].cells, start+1
	}
	f.File.SkipTo(start)
}

func namedColumn(header []string, names ...string) int {
	return slices.IndexFunc(header, func(cell string) bool { return slices.Contains(names, textfile.Fold(cell)) })
}

func changeColumn(header []string) int { return namedColumn(header, "change") }

// underHeader reads a row by the names of its columns.
func (f *changeFile) underHeader(cells []string) (changeText, error) {
	cell := func(column int) string {
		if column < 0 || column >= len(cells) {
			return ""
		}
		return cells[column]
	}
	from, to, label := findColumn(f.header, sourceName), findColumn(f.header, targetName), namedColumn(f.header, "label", "edgelabel")
	word := changeColumn(f.header)
	for i, text := range cells {
		// Whatever its column is called, a removal must not pass for an addition.
		if word < 0 && i != from && i != to && i != label && isChangeWord(text) {
			word = i
		}
	}
	t := changeText{cell(word), cell(from), cell(to), cell(label)}
	switch {
	case len(cells) > len(f.header):
		return t, fmt.Errorf("the row has %d values and the header %d", len(cells), len(f.header))
	case t.word != "" && !isChangeWord(t.word):
		return t, fmt.Errorf("the change is %.40q; it must be add or remove", t.word)
	}
	return t, nil
}

// inOrder reads a row of a file without a header.
func (f *changeFile) inOrder(cells []string) (t changeText, err error) {
	worded := isChangeWord(cells[0]) || cells[0] == ""
	if worded && f.isVertex(cells[0]) && len(cells) < 4 {
		if worded = len(cells) == 3 && f.isVertex(cells[2]); worded {
			if _, isLabel := f.g.EdgeLabels().Lookup(cells[2]); isLabel {
				return t, fmt.Errorf("%s may be the change or the vertex of that name: write all four values of \"add u v label\" or \"remove u v label\"", cells[0])
			}
		}
	}
	if worded {
		t.word, cells = cells[0], cells[1:]
	} else if len(cells) > 2 && !f.isVertex(cells[0]) && !IsNumber(cells[0]) {
		return t, fmt.Errorf("%.40q is neither add, remove nor a vertex of the graph", cells[0])
	}
	if len(cells) < 2 || len(cells) > 3 {
		return t, fmt.Errorf("expected %s but the line is %.40q", changeShape, f.File.Line())
	}
	if t.from, t.to = cells[0], cells[1]; len(cells) == 3 {
		t.label = cells[2]
	}
	return t, nil
}

func (f *changeFile) take(cells []string) error {
	read := f.inOrder
	if f.header != nil {
		read = f.underHeader
	}
	if slices.Equal(cells, f.header) {
		f.Note(f.File.Number(), "skipped a repeated header")
		return nil
	}
	t, err := read(cells)
	if err != nil {
		return err
	}
	c, err := f.resolve(t)
	if err != nil {
		return err
	}
	if line, changed := f.lines[f.g.Canonical(c.Edge)]; changed {
		return fmt.Errorf("edge %s-%s is changed twice: here and on line %d", t.from, t.to, line)
	}
	if err := f.g.CheckChange(c); err != nil {
		return f.explained(c, err)
	}
	f.changes, f.lines[f.g.Canonical(c.Edge)] = append(f.changes, c), f.File.Number()
	return nil
}

func (f *changeFile) resolve(t changeText) (c graph.Change, err error) {
	if t.from == "" || t.to == "" {
		return c, errors.New("an edge needs two vertices")
	}
	if c.From, c.To, err = lookUpEnds(f.g, t.from, t.to); err != nil {
		return c, err
	}
	if c.Remove = strings.EqualFold(t.word, RemoveWord); f.EdgeLabel == NoLabels {
		t.label = ""
	}
	if labels := f.g.LabelsBetween(c.From, c.To); c.Remove && t.label == "" && len(labels) > 0 {
		if c.Label = labels[0]; len(labels) > 1 {
			return c, fmt.Errorf("%d edges join %s and %s: name one of the labels %s", len(labels), t.from, t.to, f.labelsOf(c.Edge))
		}
		return c, nil
	}
	label := cmp.Or(t.label, graph.DefaultLabel)
	if _, known := f.g.EdgeLabels().Lookup(label); !known && !c.Remove {
		if isChangeWord(label) && t.word == "" {
			return c, fmt.Errorf("expected %s but the word %s stands last", changeShape, label)
		}
		f.Note(f.File.Number(), "no edge of the graph has the label %.40q, which this added edge gets", label)
	}
	f.g, c.Label = f.g.WithEdgeLabel(label)
	return c, nil
}

// explained adds what the graph holds instead of an edge that cannot be removed.
func (f *changeFile) explained(c graph.Change, err error) error {
	switch {
	case c.Remove && f.g.Adjacent(c.From, c.To) && !f.g.Has(c.Edge):
		return fmt.Errorf("%w with the label %.40q, only with %s", err, f.g.EdgeLabels().Text(c.Label), f.labelsOf(c.Edge))
	case c.Remove && !f.g.Adjacent(c.From, c.To) && f.g.Adjacent(c.To, c.From):
		return fmt.Errorf("%w, though one in the other direction is", err)
	}
	return err
}

func (f *changeFile) labelsOf(e graph.Edge) string {
	return Quoted(list.Map(f.g.LabelsBetween(e.From, e.To), f.g.EdgeLabels().Text))
}

// lookUp finds a vertex by its id, or by the whole number that a data frame has respelled.
func lookUp(g *graph.Graph, id string) (graph.Vertex, bool) {
	v, known := g.Lookup(id)
	if known {
		return v, true
	}
	if number, ok := respelledNumber(id); ok {
		return g.Lookup(strconv.FormatUint(number, 10))
	}
	return v, false
}

func lookUpEnds(g *graph.Graph, fromID, toID string) (from, to graph.Vertex, err error) {
	var ends [2]graph.Vertex
	for i, id := range []string{fromID, toID} {
		var known bool
		if ends[i], known = lookUp(g, id); !known {
			return 0, 0, fmt.Errorf("the edge names vertex %.40s, which is not in the graph", id)
		}
	}
	return ends[0], ends[1], nil
}
