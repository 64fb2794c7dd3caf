// Package emit is what the writers of all formats share: one view of graphs and queries, and lines that quote a user's text.
package emit

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
	"unicode"

	"github.com/countercheck/countercheck/graph"
)

// Output writes lines of fields and keeps its first error.
type Output struct {
	To        io.Writer
	buffer    []byte
	Separator byte
	inLine    bool
	err       error
}

// NewOutput separates fields by spaces until Separator is set.
func NewOutput(to io.Writer) *Output { return &Output{To: to, Separator: ' '} }

func (o *Output) separate() {
	if o.inLine {
		o.buffer = append(o.buffer, o.Separator)
	}
	o.inLine = true
}

// Word writes a field as it is.
func (o *Output) Word(word string) *Output {
	o.separate()
	o.buffer = append(o.buffer, word...)
	return o
}

// Number writes a whole number.
func (o *Output) Number(n int) *Output {
	o.separate()
	o.buffer = strconv.AppendInt(o.buffer, int64(n), 10)
	return o
}

// Text writes a user's text, in quotes if a reader could take it for anything else.
func (o *Output) Text(text string) *Output {
	if text == "source" || text == "id" || strings.ContainsFunc(text, func(r rune) bool { return !isPlain(r) }) {
		if strings.ContainsAny(text, "\r\x00\x1a\uFEFF") || o.Separator == ' ' && strings.Contains(text, "\n") {
			o.Fail(fmt.Errorf("this format cannot hold the text %.40q: use json", text))
		}
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return o.Word(text)
}

func isPlain(r rune) bool {
	return unicode.IsDigit(r) || unicode.IsLetter(r) || r == '-' || r == '_' || r == '.' || r == ':'
}

// ID writes a vertex's id.
func (o *Output) ID(l Listing, v int) *Output {
	if l.IDs == nil {
		return o.Number(v)
	}
	return o.Text(l.IDs(v))
}

// End finishes the line and reports whether writing can go on.
func (o *Output) End() bool {
	o.buffer, o.inLine = append(o.buffer, '\n'), false
	if len(o.buffer) >= 64<<10 {
		o.flush()
	}
	return o.err == nil
}

func (o *Output) flush() {
	if o.err == nil {
		_, o.err = o.To.Write(o.buffer)
	}
	o.buffer = o.buffer[:0]
}

// Fail keeps err if it is the first.
func (o *Output) Fail(err error) { o.err = cmp.Or(o.err, err) }

// Close writes what is buffered, and returns the first error.
func (o *Output) Close() error {
	o.flush()
	return o.err
}

// EdgeLines writes a line for each edge, which starts with the keyword if there is one.
func (o *Output) EdgeLines(keyword string, l Listing, edges iter.Seq[graph.PatternEdge]) {
	for e := range edges {
		if keyword != "" {
			o.Word(keyword)
		}
		if o.ID(l, e.From).ID(l, e.To); l.EdgeLabelled {
			o.Text(e.Label)
		}
		if !o.End() {
			return
		}
	}
}
