package textfile

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
)

// Rows reads a file's lines as fields, and skips comments and empty rows.
type Rows struct {
	*File
	Separator byte
	// Prepare, if set, may shorten each line before it is split.
	Prepare func(line []byte) []byte
	// Comment, if set, sees each comment line.
	Comment func(line []byte)
	// Fields is the current row. It is valid until the next call of Next.
	Fields [][]byte
}

// Next moves to the next row. It returns false at the end of the file or after a fault; see Err.
func (r *Rows) Next() bool {
	for r.Scan() {
		line := r.line
		if IsComment(line) {
			if r.Comment != nil {
				r.Comment(line)
			}
			continue
		}
		if r.Prepare != nil {
			line = r.Prepare(line)
		}
		var closed bool
		if r.Fields, closed = Split(r.Fields[:0], line, r.Separator); !closed && !r.finishQuoted(line) {
			return false
		}
		if len(r.Fields) > 0 {
			return true
		}
	}
	return false
}

// finishQuoted reads the further lines of a row that has line breaks inside quotes.
func (r *Rows) finishQuoted(start []byte) bool {
	const maxLines = 100
	first, row := r.number, bytes.Clone(start)
	for r.number-first < maxLines && len(row) <= MaxLine && r.Scan() {
		row = append(append(row, '\n'), r.line...)
		var closed bool
		if r.Fields, closed = Split(r.Fields[:0], row, r.Separator); !closed {
			continue
		}
		// Without a field that spans the lines, the quote was a stray one and has swallowed rows.
		for _, field := range r.Fields {
			if at := bytes.IndexByte(field, '\n'); at >= 0 && field[0] != '"' {
				return true
			}
		}
		break
	}
	if r.err == nil {
		r.err = r.Wrap(first, fmt.Errorf("a quote is not closed within %d lines", maxLines))
	}
	return false
}

// Line is a line of a file, kept for a closer look.
type Line struct {
	Number int
	Text   []byte
}

// Fields splits the line.
func (l Line) Fields(separator byte) []string {
	fields, _ := Split(nil, l.Text, separator)
	return list.Map(fields, func(field []byte) string { return string(field) })
}

// Preview is the start of a file, for deciding how to read it.
type Preview struct {
	// Comments and Rows are the first few of each, without blank lines.
	Comments, Rows []Line
	// Separator is the one that a first line such as "sep=;" declares, or 0.
	Separator byte
	// Whole says that Rows are all that the file has.
	Whole bool
	// Name is the file's, whose extension may be a hint.
	Name string
}

const previewLines = 200

// Preview consumes the comments and blank lines with which the file starts, and looks at what follows.
func (f *File) Preview() (Preview, error) {
	p := Preview{Name: f.name}
	for {
		head, whole, err := f.Head()
		if err != nil {
			return p, err
		}
		// Only whole lines can be judged, unless the first one fills the buffer.
		if end := bytes.LastIndexByte(head, '\n'); !whole && end >= 0 {
			head = head[:end+1]
		}
		p.Whole = whole
		for range p.add(head, f.number) {
			if !f.Scan() {
				return p, f.err
			}
		}
		if whole || len(p.Rows) > 0 {
			return p, nil
		}
	}
}

// add files the lines of text and returns how many come before the first row.
func (p *Preview) add(text []byte, number int) (leading int) {
	for line := range bytes.Lines(text) {
		number++
		line = bytes.TrimSuffix(line, []byte("\n"))
		switch {
		case len(bytes.TrimFunc(line, func(r rune) bool { return isSpace(r) || r == ',' || r == ';' })) == 0:
		case number == 1 && len(line) == len("sep=;") && bytes.EqualFold(line[:4], []byte("sep=")):
			p.Separator = line[4]
		case IsComment(line):
			if len(p.Comments) == previewLines && len(p.Rows) == 0 { // keep both ends of a long licence
				p.Comments = slices.Delete(p.Comments, previewLines/2, previewLines*3/4)
			}
			if len(p.Comments) < previewLines {
				p.Comments = append(p.Comments, Line{number, bytes.Clone(line)})
			}
		case len(p.Rows) == previewLines:
			p.Whole = false
			return leading
		default:
			p.Rows = append(p.Rows, Line{number, bytes.Clone(line)})
		}
		if len(p.Rows) == 0 {
			leading++
		}
	}
	return leading
}

// SkipTo consumes the lines before the one with this number.
func (f *File) SkipTo(number int) {
	for f.number < number-1 {
		if !f.Scan() {
			return
		}
	}
}

// Separators lists what may separate a table's fields, the least likely to occur by chance first.
func (p Preview) Separators() []byte {
	if p.Separator != 0 {
		return []byte{p.Separator}
	}
	return []byte{'\t', ';', ',', '|', Spaces}
}
