package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/olekukonko/tablewriter/pkg/twwidth"
	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
)

// printer writes results as a table, or with --json as one object a line.
//
// Line is a struct whose json tags name the columns. A field tagged `table:"-"`
// is left out of the table, `table:"%.3f"` formats it, and a nil pointer shows as "-".
type printer[Line any] struct {
	out     io.Writer
	encoder *json.Encoder // nil for a table

	lock    sync.Mutex
	pending [][]string
	widths  []int
	timer   *time.Timer // runs while rows are held
	err     error
}

// Rows are held this long so that their columns line up; slower results still appear as they come.
const holdRows = time.Second

// newPrinter returns a printer on the command's standard output. End with flush.
func newPrinter[Line any](cmd *cobra.Command) *printer[Line] {
	p := &printer[Line]{out: cmd.OutOrStdout()}
	if isSet(cmd, "json") {
		p.encoder = json.NewEncoder(p.out)
		p.encoder.SetEscapeHTML(false)
		return p
	}
	var header []string
	for _, field := range tableFields[Line]() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		header = append(header, name)
	}
	p.pending, p.widths = [][]string{header}, make([]int, len(header))
	return p
}

// printLines prints results that are all at hand.
func printLines[Line any](cmd *cobra.Command, lines ...Line) error {
	out := newPrinter[Line](cmd)
	for _, line := range lines {
		if err := out.print(line); err != nil {
			return err
		}
	}
	return out.flush()
}

// printAll prints a line for each item.
func printAll[Item, Line any](cmd *cobra.Command, items []Item, line func(Item) Line) error {
	return printLines(cmd, list.Map(items, line)...)
}

// printEach prints each query's line as soon as it is computed, and keeps those before an error.
func printEach[Line any](cmd *cobra.Command, queries []*graph.Pattern, line func(*graph.Pattern) (Line, error)) error {
	out := newPrinter[Line](cmd)
	for _, p := range queries {
		l, err := line(p)
		if err != nil {
			return errors.Join(fmt.Errorf("query %s: %w", p.Name(), err), out.flush())
		}
		if err := out.print(l); err != nil {
			return err
		}
	}
	return out.flush()
}

func tableFields[Line any]() []reflect.StructField {
	return list.Where(reflect.VisibleFields(reflect.TypeFor[Line]()), func(field reflect.StructField) bool {
		return field.IsExported() && !field.Anonymous && field.Tag.Get("table") != "-"
	})
}

func (p *printer[Line]) print(line Line) error {
	if p.encoder != nil {
		return p.encoder.Encode(line)
	}
	var row []string
	for _, field := range tableFields[Line]() {
		row = append(row, safeText(cellText(reflect.ValueOf(line).FieldByIndex(field.Index), field.Tag.Get("table"))))
	}
	p.lock.Lock()
	defer p.lock.Unlock()
	if p.pending = append(p.pending, row); p.timer == nil {
		p.timer = time.AfterFunc(holdRows, func() { _ = p.flush() }) // the next call returns its error
	}
	return p.err
}

func (p *printer[Line]) flush() error {
	p.lock.Lock()
	defer p.lock.Unlock()
	if p.timer != nil {
		p.timer.Stop()
	}
	for _, row := range p.pending {
		for i, cell := range row {
			p.widths[i] = max(p.widths[i], twwidth.Width(cell))
		}
	}
	var text strings.Builder
	for _, row := range p.pending {
		var line strings.Builder
		for i, cell := range row {
			line.WriteString(cell)
			if i < len(row)-1 {
				line.WriteString(strings.Repeat(" ", p.widths[i]-twwidth.Width(cell)+2))
			}
		}
		text.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
	if p.pending, p.timer = nil, nil; p.err == nil {
		_, p.err = io.WriteString(p.out, text.String())
	}
	return p.err
}

func cellText(value reflect.Value, format string) string {
	if value.Kind() == reflect.Pointer && value.IsNil() {
		return "-"
	}
	if text, ok := value.Interface().(fmt.Stringer); ok {
		return text.String()
	}
	switch {
	case value.Kind() == reflect.Pointer:
		return cellText(value.Elem(), format)
	case value.Kind() == reflect.Slice:
		cells := make([]string, value.Len())
		for i := range cells {
			cells[i] = cellText(value.Index(i), format)
		}
		return strings.Join(cells, " ")
	case format != "":
		return fmt.Sprintf(format, value.Interface())
	case value.CanFloat():
		return strconv.FormatFloat(value.Float(), 'g', 6, 64)
	}
	return fmt.Sprint(value.Interface())
}

// safeText spells out the characters with which a user's text could steer a terminal or reorder a line.
func safeText(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// safeLines is safeText for a message of several lines.
func safeLines(text string) string {
	lines := strings.Split(strings.TrimRight(strings.ReplaceAll(text, "\t", "  "), "\n"), "\n")
	return strings.Join(list.Map(lines, safeText), "\n")
}
