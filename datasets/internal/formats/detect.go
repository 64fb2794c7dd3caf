package formats

import (
	"bytes"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

// evidence says how surely a file's first lines are of a format. The strongest wins, and of equals the first
// registered, except that a file is refused if several formats are merely possible.
type evidence int

const (
	noEvidence   evidence = iota * (parse.MaxTitleLines + 1) // leaves room for startsWith
	possible                                                 // nothing speaks against it
	byExtension                                              // the file is called so, and its reader will say what is amiss
	byShape                                                  // its numbers are laid out so
	byWholeShape                                             // and they add up
	byKeywords                                               // most lines start with the format's words
	byStart                                                  // a line opens such a document
	byBanner                                                 // the file names its format
)

// startsWith detects a format by its opening line. A title may stand above that, so an earlier line counts for more.
func startsWith(start *regexp.Regexp) func(textfile.Preview) evidence {
	return func(p textfile.Preview) evidence {
		if row := parse.FindStart(p, start); row >= 0 {
			return byStart - evidence(row)
		}
		return noEvidence
	}
}

// startsAcrossLines is startsWith for an opening that may go on in the next lines, where it must match as a whole.
func startsAcrossLines(start, opening *regexp.Regexp) func(textfile.Preview) evidence {
	return func(p textfile.Preview) evidence {
		row := parse.FindStart(p, start)
		if row < 0 {
			return noEvidence
		}
		lines := list.Map(p.Rows[row:min(len(p.Rows), row+parse.MaxTitleLines)], func(l textfile.Line) []byte { return l.Text })
		return (byStart - evidence(row)).when(opening.Match(bytes.Join(lines, []byte("\n"))))
	}
}

func (e evidence) when(holds bool) evidence {
	if holds {
		return e
	}
	return noEvidence
}

func hasExtension(p textfile.Preview, extensions ...string) bool {
	name := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(p.Name), ".gz"), ".zst")
	return slices.Contains(extensions, filepath.Ext(name))
}

// numberRow is a line of whole numbers.
type numberRow struct {
	line   int
	values []uint64
}

// numberRows returns the first rows if, below any title, they hold only whole numbers and the first has at most this many.
func numberRows(p textfile.Preview, widestFirst int) (rows []numberRow) {
	if parse.DeclaresEdges(p) {
		return nil
	}
	for i, line := range p.Rows {
		row := numberRow{line: line.Number}
		for field := range bytes.FieldsFuncSeq(textfile.WithoutComment(line.Text), func(r rune) bool { return strings.ContainsRune(" \t\u00a0;,\"", r) }) {
			value, ok := parse.Count(field)
			if !ok {
				row.values = nil
				break
			}
			row.values = append(row.values, value)
		}
		switch {
		case row.values == nil && rows == nil && i < parse.MaxTitleLines:
		case row.values == nil || rows == nil && len(row.values) > widestFirst:
			return nil
		default:
			rows = append(rows, row)
		}
	}
	return rows
}

func detect(r *parse.Reader) (Format, error) {
	var best []Format
	strongest := possible
	labelColumn, _ := parse.WholeNumber(r.EdgeLabel)
	for _, f := range slices.Concat(all, foreign) {
		if f.detect == nil || f.shapeOnly && strongest >= byKeywords || f.likeTable && (r.Ends != "" || labelColumn > 2) {
			continue
		}
		if e := f.detect(r.Preview); e > strongest {
			best, strongest = []Format{f}, e
		} else if e == strongest {
			best = append(best, f)
		}
	}
	line, names := r.Preview.Rows[0].Number, list.Map(best, func(f Format) string { return f.Name })
	switch {
	case best == nil:
		return Format{}, r.Fail(line, "the file is in an unknown format: name it with %s", r.FormatAdvice("NAME"))
	case best[0].read == nil:
		return Format{}, r.Fail(line, "the file seems to be in %s, which cannot be read: convert it to GraphML or an edge list, "+
			"or if it is in another format, say %s", best[0].Name, r.FormatAdvice("NAME"))
	case strongest > possible || len(best) == 1:
	case r.EdgeLabel == parse.NoLabels && slices.Contains(names, "edgelist"):
		r.Note(line, "read as an edge list, though the file fits the formats %s; settle it with %s", strings.Join(names, " and "), r.FormatAdvice(names...))
		return Named("edgelist")
	default:
		return Format{}, r.Fail(line, "the file fits the formats %s, which give different graphs: say %s", strings.Join(names, " and "), r.FormatAdvice(names...))
	}
	return best[0], nil
}
