package parse

import (
	"regexp"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

// TableKind is what is known of a table's columns before it is read.
type TableKind int

// The kinds of table.
const (
	AnyTable   TableKind = iota // the header, or else the values, must show which columns are the ends
	PlainEdges                  // without a header, the first two are
	Triples                     // head, relation, tail
	addedEdges                  // like PlainEdges, and a third column is the label
)

var (
	rowIDName    = regexp.MustCompile(`^(|x|n[or]|index|unnamed0|row(name|number)?s?|.*(edge|link|interaction|row)(id|key|no|number)|e?id|key)$`)
	relationName = regexp.MustCompile(`^(rel(ation(ship)?)?|predicate|interaction)(type|id|name)?$`)
	valueName    = regexp.MustCompile(`^(edge)?(w|weight|value|score|count|cost|length|distance|rating|sign|time(stamp)?|year|label|type)s?$`)
	endSuffixes  = [][3]string{{"a", "b", "c"}, {"1", "2", "3"}, {"source", "target", "?"}, {"from", "to", "?"}}
)

// SplitEnds splits the value of --ends.
func SplitEnds(ends string) (names []string, ok bool) {
	names = list.Map(strings.Split(ends, ","), strings.TrimSpace)
	return names, len(names) == 2 && names[0] != names[1] && !slices.Contains(names, "") && !slices.Contains(names, "0")
}

// FormatAdvice says how to name one of these formats for the file.
func (r *Reader) FormatAdvice(names ...string) string {
	flag, key := "--format ", "format"
	if r.Query {
		flag, key = "--query-format ", "query_format"
	}
	return flag + strings.Join(names, " or "+flag) + " (in a config, the key " + key + ")"
}

// chooseEnds decides which two columns hold the vertices, and refuses where two choices fit.
func (t *EdgeTable) chooseEnds(kind TableKind) error {
	var rows []previewRow
	if kind != addedEdges && slices.ContainsFunc(t.firstRows, func(row previewRow) bool { return len(row.cells) > 2 }) {
		var err error
		if rows, err = t.sampleRows(); err != nil {
			return err
		}
	}
	if len(rows) > 0 {
		if err := t.findRowNames(rows, kind); err != nil {
			return err
		}
	}
	switch from, to, paired := pairedNames(t.header); {
	case t.Ends != "":
		if err := t.takeNamedEnds(); err != nil {
			return err
		}
	case namesEdgeColumns(t.header):
		t.fromColumn, t.toColumn = findColumn(t.header, sourceName), findColumn(t.header, targetName)
	case kind == Triples && len(t.header) > 3 && t.header[0] == "":
		t.fromColumn, t.toColumn = 1, 3
	case kind == Triples:
		t.toColumn = 2
	case paired && kind == AnyTable:
		t.fromColumn, t.toColumn = from, to
	default:
		if err := t.inferEnds(rows, kind); err != nil {
			return err
		}
	}
	if relation := findColumn(t.header, relationName); t.toColumn == t.fromColumn+2 && relation == t.fromColumn+1 && findColumn(t.header, edgeLabelName) < 0 {
		t.Triples = true
	}
	t.Triples = t.Triples || kind == Triples
	if first := min(t.fromColumn, t.toColumn); first > 0 && len(rows) > 0 && t.Ends == "" && (t.header == nil || t.header[0] == "" || !namesEdgeColumns(t.header)) {
		t.Note(rows[0].Number, "column 1 names the rows and was ignored: the ends of the edges are columns %d and %d; --ends names others", t.fromColumn+1, t.toColumn+1)
	}
	return nil
}

var edgeLabelName = regexp.MustCompile(`^(edge)?labels?$`)

// pairedNames finds two columns such as "user_a" and "user_b", but not R's "V1" and "V2" beside a "V3".
func pairedNames(header []string) (from, to int, found bool) {
	names := list.Map(header[:min(len(header), 100)], textfile.Fold)
	for i, name := range names {
		for _, suffixes := range endSuffixes {
			stem, ok := strings.CutSuffix(name, suffixes[0])
			if j := slices.Index(names, stem+suffixes[1]); ok && stem != "" && j >= 0 && !slices.Contains(names, stem+suffixes[2]) && !slices.Contains(names, stem+"0") {
				return i, j, i < 2 // further right, such a pair describes the ends
			}
		}
	}
	return 0, 0, false
}

func (t *EdgeTable) takeNamedEnds() error {
	names, _ := SplitEnds(t.Ends)
	var ends [2]int
	for i, name := range names {
		if number, ok := WholeNumber(name); ok && number <= textfile.MaxLine {
			ends[i] = int(number) - 1
		} else if ends[i] = namedColumn(t.header, textfile.Fold(name)); ends[i] < 0 && t.header == nil {
			return t.Fail(0, "--ends names the column %.40q, but the table has no header: give the columns' numbers, or say --header yes", name)
		} else if ends[i] < 0 {
			return t.Fail(0, "--ends names the column %.40q, but the columns are: %s", name, Quoted(t.header))
		}
	}
	if t.fromColumn, t.toColumn = ends[0], ends[1]; ends[0] == ends[1] {
		return t.Fail(0, "--ends names column %d twice", ends[0]+1)
	}
	return nil
}

// findRowNames recognises R's write.table, whose header has no name for the first column, and gives that an empty one.
func (t *EdgeTable) findRowNames(rows []previewRow, kind TableKind) error {
	if t.header == nil || slices.ContainsFunc(rows, func(row previewRow) bool { return len(row.cells) != len(t.header)+1 }) {
		return nil
	}
	names := columnOf(rows, 0)
	verdict := fitOfRowIDs(names, columnOf(rows, 1), columnOf(rows, 2), true)
	if names.isUnique() && names.kind == wholeValues && rows[0].Text[0] == '"' && !strings.HasSuffix(string(rows[0].Text), `"`) ||
		names.countsUp() && names.cells[0] == "1" && (rows[0].Text[0] == '"' || columnOf(rows, 1).kind == textValues) {
		verdict = fitsAlone
	}
	switch {
	case verdict == fitsAlone:
		t.header = slices.Insert(t.header, 0, "")
	case verdict == fitsToo && kind == AnyTable && t.Ends == "" && t.EdgeLabel == "":
		return t.refuseEnds(rows[0], "a row's name and an edge, as R writes them", "--ends 2,3")
	}
	return nil
}

// inferEnds judges by the values.
func (t *EdgeTable) inferEnds(rows []previewRow, kind TableKind) error {
	if len(t.header) > 2 && t.header[0] == "" { // the row numbers of pandas and R
		t.fromColumn, t.toColumn = 1, 2
	}
	first := t.fromColumn
	narrow := list.Where(rows, func(row previewRow) bool { return len(row.cells) < first+3 })
	label, _ := WholeNumber(t.EdgeLabel)
	if kind != AnyTable || slices.ContainsFunc(rows, t.hasDictionary) || 2*len(narrow) >= len(rows) || label == uint64(first)+3 ||
		IsAttributeName(t.EdgeLabel) && namedColumn(t.header, textfile.Fold(t.EdgeLabel)) == first+2 {
		return nil
	}
	a, b, c := columnOf(rows, first), columnOf(rows, first+1), columnOf(rows, first+2)
	triples := fitOfTriples(a, b, c)
	if label == uint64(first)+2 || findColumn(t.header, relationName) == first+1 || findColumn(t.header, edgeLabelName) == first+1 {
		triples = fitsAlone
	}
	ids := fitsWorse
	if first == 0 && findColumn(t.header, valueName) != 2 {
		ids = fitOfRowIDs(a, b, c, t.header != nil && findColumn(t.header, rowIDName) == 0)
	}
	// The options with which a user has confirmed the usual reading settle a doubt.
	doubts := t.Detected && t.EdgeLabel == ""
	switch {
	case doubts && first == 0 && labelsBothEnds(rows):
		return t.refuseEnds(rows[0], `Peregrine's "u label v label", whose labels cannot be read`, "--ends 1,3")
	case triples == fitsAlone && ids != fitsAlone:
		t.toColumn, t.Triples = first+2, true
		t.Note(rows[0].Number, "read the rows as triples \"head relation tail\"; confirm with %s", t.FormatAdvice("triples"))
	case ids == fitsAlone && triples != fitsAlone:
		t.fromColumn, t.toColumn = 1, 2
	case triples == fitsAlone || doubts && triples == fitsToo:
		return t.refuseEnds(rows[0], `a triple "head relation tail"`, "")
	case doubts && ids == fitsToo:
		return t.refuseEnds(rows[0], "a row's id and an edge", "--ends 2,3")
	case triples == fitsToo || ids == fitsToo:
		t.Note(rows[0].Number, "took the first two columns for the ends of the edges, though others would fit; name them with --ends")
	}
	return nil
}

func (t *EdgeTable) hasDictionary(row previewRow) bool {
	_, dictionary := cutRemarks(row.Text, t.Separator)
	return dictionary != nil
}

// refuseEnds names the option for the other reading, which is the format triples if flag is empty.
func (t *EdgeTable) refuseEnds(row previewRow, other, flag string) error {
	advice := "--ends 1,2 or " + flag + " (in a config, the key ends)"
	switch {
	case flag == "" && t.Query:
		advice = t.FormatAdvice("edgelist", "triples")
	case flag == "":
		advice = "--ends 1,2 or --format triples (in a config, the key ends or format)"
	case t.Query:
		advice = t.FormatAdvice("edgelist") + ` for the first, or name the columns "source" and "target"`
	}
	return t.Fail(row.Number, "%.40q may be an edge with further values, or %s: say %s", row.Text, other, advice)
}
