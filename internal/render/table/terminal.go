package table

import (
	"bytes"
	"io"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/pkg/twwidth"
	"github.com/olekukonko/tablewriter/tw"

	"github.com/countercheck/countercheck/internal/list"
)

func terminalWidth(text string) float64 { return float64(twwidth.Width(text)) }

// Wrap breaks text into lines that take at most width columns of a terminal.
func Wrap(text string, width int) []string { return wrap(Plain(text), float64(width), terminalWidth) }

// Terminal is TerminalWithin a wide terminal.
func (t *Table) Terminal(w io.Writer) error { return t.TerminalWithin(w, 160) }

// TerminalWithin writes the title and the table as aligned text, in several parts if the width
// demands it. It leaves out the note, and the intervals too if they have no room.
func (t *Table) TerminalWithin(w io.Writer, width int) error {
	const padding = 2 // of each column
	var parts []string
	for _, p := range (medium{width: float64(width - padding), gap: padding, measure: terminalWidth}).panels(t.Shown()) {
		for _, g := range p.groups {
			text, err := p.terminal(g)
			if err != nil {
				return err
			}
			parts = append(parts, text)
		}
	}
	text := strings.Join(parts, "\n")
	if t.Title != "" {
		text = strings.Join(Wrap(t.Title, width), "\n") + "\n" + text
	}
	_, err := io.WriteString(w, text)
	return err
}

func (p panel) terminal(g rowGroup) (string, error) {
	var out bytes.Buffer
	for _, line := range g.title {
		out.WriteString(line + "\n")
	}
	alignment := list.Map(p.numeric, func(numeric bool) tw.Align { return choose(numeric, tw.AlignRight, tw.AlignLeft) })
	writer := tablewriter.NewTable(&out, tablewriter.WithHeaderAutoFormat(tw.Off), tablewriter.WithAlignment(alignment),
		tablewriter.WithHeaderAutoWrap(tw.WrapNone), tablewriter.WithRowAutoWrap(tw.WrapNone),
		tablewriter.WithRendition(tw.Rendition{Borders: tw.BorderNone, Settings: tw.Settings{Separators: tw.Separators{BetweenColumns: tw.Off}}}))
	writer.Header(list.Map(p.head, func(lines []string) string { return strings.Join(lines, "\n") }))
	for _, row := range g.rows {
		fields := list.Map(row, func(c setCell) string { return strings.TrimSpace(strings.Join(c.lines, "\n") + " " + c.interval) })
		if err := writer.Append(fields); err != nil {
			return "", err
		}
	}
	if err := writer.Render(); err != nil {
		return "", err
	}
	var text strings.Builder
	for line := range strings.Lines(out.String()) {
		text.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return text.String(), nil
}
