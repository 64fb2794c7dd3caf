package datasets

import (
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
	"unicode"

	"github.com/countercheck/countercheck/graph"
)

// output writes lines of fields and keeps its first error.
type output struct {
	to        io.Writer
	buffer    []byte
	separator byte
	inLine    bool
	err       error
}

func newOutput(to io.Writer) *output { return &output{to: to, separator: ' '} }

func (o *output) separate() {
	if o.inLine {
		o.buffer = append(o.buffer, o.separator)
	}
	o.inLine = true
}

// word writes a field as it is.
func (o *output) word(word string) *output {
	o.separate()
	o.buffer = append(o.buffer, word...)
	return o
}

func (o *output) number(n int) *output {
	o.separate()
	o.buffer = strconv.AppendInt(o.buffer, int64(n), 10)
	return o
}

// text writes a user's text, in quotes if a reader could take it for anything else.
func (o *output) text(text string) *output {
	if text == "source" || text == "id" || strings.ContainsFunc(text, func(r rune) bool { return !isPlain(r) }) {
		if strings.ContainsAny(text, "\r\x00\x1a\uFEFF") || o.separator == ' ' && strings.Contains(text, "\n") {
			o.fail(fmt.Errorf("this format cannot hold the text %.40q: use json", text))
		}
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return o.word(text)
}

func isPlain(r rune) bool {
	return unicode.IsDigit(r) || unicode.IsLetter(r) || r == '-' || r == '_' || r == '.' || r == ':'
}

func (o *output) id(l listing, v int) *output {
	if l.ids == nil {
		return o.number(v)
	}
	return o.text(l.ids(v))
}

// end finishes the line and reports whether writing can go on.
func (o *output) end() bool {
	o.buffer, o.inLine = append(o.buffer, '\n'), false
	if len(o.buffer) >= 64<<10 {
		o.flush()
	}
	return o.err == nil
}

func (o *output) flush() {
	if o.err == nil {
		_, o.err = o.to.Write(o.buffer)
	}
	o.buffer = o.buffer[:0]
}

func (o *output) fail(err error) {
	if o.err == nil {
		o.err = err
	}
}

func (o *output) close() error {
	o.flush()
	return o.err
}

// edgeLines writes a line for each edge, which starts with the keyword if there is one.
func (o *output) edgeLines(keyword string, l listing, edges iter.Seq[graph.PatternEdge]) {
	for e := range edges {
		if keyword != "" {
			o.word(keyword)
		}
		if o.id(l, e.From).id(l, e.To); l.edgeLabelled {
			o.text(e.Label)
		}
		if !o.end() {
			return
		}
	}
}
