package parse

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/datasets/internal/npy"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/splitmix"
)

// assignLabels replaces the labels in the graph's own file where the options say so.
func (r *Reader) assignLabels(d *Draft) error {
	if r.Labels == "" && r.RandomLabels == 0 {
		return nil
	}
	if slices.ContainsFunc(d.VertexLabels.List, func(label string) bool { return label != d.VertexLabels.List[0] }) && d.Labels != nil {
		r.Note(0, "the file's own vertex labels were replaced")
	}
	d.Labels, d.VertexLabels = nil, Texts{}
	if r.Labels == "" {
		var label []byte
		for v := range int32(d.Vertices.Len()) {
			label = strconv.AppendUint(label[:0], splitmix.Text(r.LabelSeed, d.Vertices.ID(v))%uint64(r.RandomLabels), 10)
			d.SetLabel(v, label)
		}
		return nil
	}
	l := &labelReader{Reader: &Reader{Ctx: r.Ctx, Notify: r.Notify, Options: Options{Encoding: r.Encoding, VertexLabel: r.VertexLabel}}, d: d}
	l.several = map[int32][]string{}
	return l.ReadData(r.Labels, l.readLabels)
}

// labelReader reads a file of vertex labels into a draft.
type labelReader struct {
	*Reader
	tableLayout
	d                     *Draft
	idColumn, labelColumn int
	several               map[int32][]string
	strangers             []string // ids that the graph's file lacks
}

var (
	idName    = regexp.MustCompile(`^(node|vertex)?id$|^(node|vertex)$`)
	labelName = regexp.MustCompile(`^(node|vertex)?(labels?|class|type|kind|category|group|colou?r|target)$`)
)

func namesLabelColumns(cells []string) bool {
	id := findColumn(cells, idName)
	return id == 0 && len(cells) > 1 && !slices.ContainsFunc(cells, IsNumber) || id > 0 && findColumn(cells, labelName) >= 0
}

func (l *labelReader) readLabels() error {
	if l.File.Binary != nil {
		return l.readArray()
	}
	if len(l.Preview.Rows) == 0 {
		return l.Fail(0, "the file lists no labels")
	}
	l.Separator = chooseSeparator(l.Preview, l.Preview.Separators(), namesLabelColumns)
	rows := splitRows(l.Preview.Rows, l.Separator)
	if !slices.ContainsFunc(rows[len(rows)/2:], func(row previewRow) bool { return len(row.cells) > 1 }) {
		return l.readColumn()
	}
	l.findLabelHeader(rows)
	if err := l.chooseColumns(); err != nil {
		return err
	}
	l.File.SkipTo(l.start)
	order := l.d.Vertices.Len()
	table := textfile.Rows{File: l.File, Separator: l.Separator, Prepare: func(line []byte) []byte {
		line, _ = cutRemarks(line, l.Separator)
		return line
	}}
	for table.Next() {
		if err := l.row(table.Fields); err != nil {
			return err
		}
	}
	if err := table.Err(); err != nil {
		return err
	}
	return l.conclude(order)
}

// findLabelHeader skips the leading rows that name no vertex and are unlike the rest.
func (l *labelReader) findLabelHeader(rows []previewRow) {
	isVertex := func(row previewRow) bool {
		_, known := l.d.Vertices.Find([]byte(row.cells[0]))
		return known
	}
	top := rows[:min(len(rows)-1, MaxTitleLines+1)]
	above := slices.IndexFunc(top, func(row previewRow) bool { return namesLabelColumns(row.cells) }) + 1
	known := above > 0 && !slices.ContainsFunc(top[:above], isVertex)
	if !known {
		sharesLabel := func(i int) bool {
			return len(rows[i].cells) > 1 && slices.ContainsFunc(rows[i+1:], func(other previewRow) bool {
				return len(other.cells) > 1 && other.cells[1] == rows[i].cells[1]
			})
		}
		for above = 0; above < len(top) && !isVertex(rows[above]) && !IsNumber(rows[above].cells[0]) && !sharesLabel(above); {
			above++
		}
	}
	if above == 0 {
		return
	}
	last := rows[above-1]
	if l.start = last.Number + 1; known || len(last.cells) == len(rows[above].cells) {
		l.header, l.headerRow = last.cells, last.Text
	}
	if !known || above > 1 {
		l.Note(rows[0].Number, "skipped %.40q as a title or header; if it labels a vertex, put the header \"id label\" above it", rows[0].Text)
	}
}

func (l *labelReader) chooseColumns() error {
	l.idColumn = max(0, findColumn(l.header, idName))
	if number, ok := WholeNumber(l.VertexLabel); ok && number >= 1 && number <= textfile.MaxLine {
		l.labelColumn = int(number) - 1
		return nil
	}
	choice, firstOther := &LabelChoice{kind: "vertex", option: l.VertexLabel}, -1
	for i, name := range l.header {
		if i == l.idColumn || name == "" {
			continue
		}
		if choice.Picks(name) {
			l.labelColumn = i
			return nil
		}
		if firstOther < 0 {
			firstOther = i
		}
	}
	if IsAttributeName(l.VertexLabel) {
		return l.Settle(choice)
	}
	if l.labelColumn = firstOther; firstOther < 0 {
		l.labelColumn = l.idColumn + 1
	}
	if len(choice.ignored) > 1 {
		l.Note(l.start-1, "took the labels from the column %.40q; name one of %s with --vertex-label", l.header[l.labelColumn], Quoted(choice.ignored))
	}
	return nil
}

func (l *labelReader) row(fields [][]byte) error {
	if len(fields) <= l.idColumn || len(fields[l.idColumn]) == 0 {
		return l.File.Errorf("the row has no vertex id")
	}
	id := fields[l.idColumn]
	if l.headerRow != nil && bytes.Equal(l.File.Line(), l.headerRow) {
		return nil
	}
	v, known := l.d.Vertices.Find(id)
	if !known {
		if number, ok := respelledNumber(string(id)); ok {
			v, known = l.d.Vertices.FindNumber(number)
		}
	}
	if !known {
		if l.strangers = append(l.strangers, string(id)); !l.d.EdgesOnly {
			return l.File.Errorf("vertex %.40s is not in the graph", id)
		}
		v = l.d.Vertices.Handle(id)
	}
	labels := fields[min(l.labelColumn, len(fields)):]
	if len(fields) <= len(l.header) || IsAttributeName(l.VertexLabel) {
		labels = labels[:min(1, len(labels))]
	}
	for _, label := range labels {
		l.add(v, label)
	}
	return nil
}

func (l *labelReader) add(v int32, label []byte) {
	switch {
	case len(label) == 0:
	case !l.d.hasLabel(v):
		l.d.SetLabel(v, label)
	case l.VertexLabel == AllLabels:
		l.several[v] = append(l.several[v], string(label))
	default:
		l.OneLabel([]string{l.d.Label(v), string(label)}, l.File.Number())
	}
}

// conclude compares the file with the graph, which had this many vertices before.
func (l *labelReader) conclude(order int) error {
	var unlabelled []string
	for v := range int32(l.d.Vertices.Len()) {
		if more := l.several[v]; more != nil {
			l.d.SetLabel(v, []byte(JoinLabels(append(more, l.d.Label(v)))))
		}
		if !l.d.hasLabel(v) && int(v) < order {
			unlabelled = append(unlabelled, l.d.Vertices.ID(v))
		}
	}
	switch {
	case len(unlabelled) == order && order > 0:
		return l.Fail(0, "the file labels none of the graph's vertices, such as %s", Quoted(unlabelled))
	case len(unlabelled) == 1 && len(l.strangers) == 1 && (unlabelled[0] == "0" || l.strangers[0] == "0"):
		return l.Fail(0, "the file labels vertex %s, which is not in the graph, but not vertex %s: one file counts from 0 and the other from 1",
			l.strangers[0], unlabelled[0])
	case len(unlabelled) > 0:
		l.Note(0, "%s no label here and got the label 0: %s", list.Counted(len(unlabelled), "vertex has", "vertices have"), Quoted(unlabelled))
	}
	if len(l.strangers) > 0 {
		l.Note(0, "added %s that no edge names: %s", list.Counted(len(l.strangers), "vertex", "vertices"), Quoted(l.strangers))
	}
	return nil
}

// readArray reads NumPy's array of a label for each of the vertices 0, 1, 2 and so on.
func (l *labelReader) readArray() error {
	a, err := npy.Read(l.File.Binary)
	if err != nil {
		return l.File.Wrap(0, err)
	}
	if len(a.Shape) == 0 || a.Shape[0] != uint64(a.Len()) {
		return l.Fail(0, "the array has the shape %v, not one label for each vertex", a.Shape)
	}
	order := l.d.Vertices.Len()
	l.labelColumn = 1
	for v := range a.Len() {
		if err := l.row([][]byte{strconv.AppendInt(nil, int64(v), 10), []byte(a.Text(v))}); err != nil {
			return err
		}
	}
	return l.conclude(order)
}

// readColumn reads a label a line, for the vertices in the order of their ids.
func (l *labelReader) readColumn() error {
	var labels []int32
	var seen Texts
	for table := (textfile.Rows{File: l.File, Separator: '\t'}); table.Next(); {
		if len(table.Fields) > 1 {
			return l.File.Errorf("the row has several cells, but most have one")
		}
		labels = append(labels, seen.Number(table.Fields[0]))
	}
	if err := l.File.Err(); err != nil {
		return err
	}
	order := l.d.Vertices.sorted()
	if len(labels) == len(order)+1 && labelName.MatchString(textfile.Fold(seen.List[0])) {
		labels = labels[1:]
	}
	if len(labels) != len(order) {
		return l.Fail(0, "the file has one column of %d labels, but the graph has %d vertices: write \"id label\" on each line", len(labels), len(order))
	}
	for i, v := range order {
		l.d.SetLabel(v, []byte(seen.List[labels[i]]))
	}
	l.Note(0, "the file has no ids, so its labels went to the vertices in the order of their ids")
	return nil
}
