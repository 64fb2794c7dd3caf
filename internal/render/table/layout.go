package table

import (
	"math"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
)

// medium is a place of limited width: a terminal, or the column of a journal.
type medium struct {
	width, gap float64 // of a line, and between columns
	measure    func(text string) float64
	// stacks says that an interval without room beside its value goes under it. Else it is left out.
	stacks bool
}

// Shares of a medium's width.
const (
	proseShare  = 0.3  // text of several words may be broken to this
	columnShare = 0.4  // no column demands more
	keyShare    = 0.55 // the columns that each panel repeats
)

// panel is as many of a table's columns as fit side by side, with all text broken into lines.
type panel struct {
	head    [][]string
	numeric []bool
	groups  []rowGroup
}

// rowGroup is rows under a title that has the values of their leading columns. Without such columns it has no title.
type rowGroup struct {
	title []string
	rows  [][]setCell
}

type setCell struct {
	lines    []string
	text     bool
	interval string
	stacked  bool // the interval has a line of its own
}

// demand is the widths that a column can do with: the least, that which breaks no cell, and that which breaks nothing.
type demand struct{ least, cells, all float64 }

func (m medium) widest(texts ...string) float64 {
	return slices.Max(append(list.Map(texts, m.measure), 0))
}

func (m medium) demand(heading string, cells []Cell) (d demand) {
	for _, cell := range cells {
		whole, least := m.measure(cell.Value()), m.measure(cell.Value())
		if cell.text {
			least = max(min(whole, proseShare*m.width), m.widest(strings.Fields(cell.Value())...))
		} else if m.stacks {
			least = max(least, m.measure(cell.Interval()))
		}
		d = demand{max(d.least, least), max(d.cells, whole, least), max(d.all, m.measure(cell.String()))}
	}
	words := list.Map(pieces(heading), strings.TrimSpace)
	d.least = min(max(d.least, m.widest(words...)), columnShare*m.width)
	d.cells = max(d.cells, d.least)
	d.all = max(d.all, d.cells, m.measure(heading))
	return d
}

// span is the least width of columns side by side.
func (m medium) span(demands []demand) float64 {
	width := -m.gap
	for _, d := range demands {
		width += d.least + m.gap
	}
	return width
}

// panels sets a table within the medium's width. If it is too wide, leading columns become the titles of groups of
// rows, and the others are dealt out to panels. Each panel repeats the columns that tell the rows of a group apart.
func (m medium) panels(t *Table) []panel {
	demands := make([]demand, len(t.Columns))
	for c, name := range t.Columns {
		demands[c] = m.demand(Plain(name), t.column(c))
	}
	if m.span(demands) <= m.width {
		return []panel{m.panel(t, demands, 0, indices(0, len(demands)))}
	}
	const headLines = 4
	keys := t.keyColumns()
	var best [][]int
	titled, fewest := 0, math.MaxInt
	for first := range keys {
		if m.span(demands[first:keys]) > keyShare*m.width && m.span(demands[first:]) > m.width {
			continue
		}
		dealt := m.deal(demands, first, keys)
		if lines := len(dealt) * (headLines + len(t.Rows) + len(t.runs(first))); lines < fewest {
			best, titled, fewest = dealt, first, lines
		}
	}
	return list.Map(best, func(columns []int) panel { return m.panel(t, demands, titled, columns) })
}

func indices(from, to int) (all []int) {
	for i := from; i < to; i++ {
		all = append(all, i)
	}
	return all
}

// deal spreads the columns after the keys evenly over as few panels as hold them.
func (m medium) deal(demands []demand, first, keys int) [][]int {
	within := func(width float64) [][]int {
		panels, used := [][]int{indices(first, keys)}, m.span(demands[first:keys])
		for c := keys; c < len(demands); c++ {
			if used+m.gap+demands[c].least > width && len(panels[len(panels)-1]) > keys-first {
				panels, used = append(panels, indices(first, keys)), m.span(demands[first:keys])
			}
			panels[len(panels)-1], used = append(panels[len(panels)-1], c), used+m.gap+demands[c].least
		}
		return panels
	}
	width, fewest := m.width, len(within(m.width))
	for width > m.width/2 && len(within(width-m.gap)) == fewest {
		width -= m.gap
	}
	return within(width)
}

func (t *Table) leading(row, columns int) string {
	return strings.Join(list.Map(t.Row(row)[:columns], Cell.Value), "\n")
}

// keyColumns is how many leading columns it takes to tell the rows apart, or 1 if none do.
func (t *Table) keyColumns() int {
	for n := 1; n < len(t.Columns); n++ {
		if len(list.Distinct(indices(0, len(t.Rows)), func(r int) string { return t.leading(r, n) })) == len(t.Rows) {
			return n
		}
	}
	return 1
}

// runs groups the neighbouring rows that agree in their leading columns.
func (t *Table) runs(columns int) (runs [][]int) {
	for r := range t.Rows {
		if r == 0 || t.leading(r, columns) != t.leading(r-1, columns) {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], r)
	}
	return runs
}

// widths gives the room that is left to broken cells, and then to headings and intervals if it mends them all.
func (m medium) widths(demands []demand) (widths []float64, roomy bool) {
	room := m.width - m.span(demands)
	wanted := 0.0
	for _, d := range demands {
		more := max(0, min(room, d.cells-d.least))
		widths, room, wanted = append(widths, d.least+more), room-more, wanted+d.all-d.least-more
	}
	if wanted <= room {
		return list.Map(demands, func(d demand) float64 { return d.all }), true
	}
	return widths, false
}

func (m medium) panel(t *Table, demands []demand, titled int, columns []int) panel {
	widths, roomy := m.widths(list.Map(columns, func(c int) demand { return demands[c] }))
	p := panel{numeric: list.Map(columns, t.Numeric)}
	for i, c := range columns {
		p.head = append(p.head, wrap(Plain(t.Columns[c]), widths[i], m.measure))
	}
	for _, run := range t.runs(titled) {
		var g rowGroup
		if title := describe(t.Columns[:titled], t.Row(run[0])); title != "" {
			g.title = wrap(title, columnShare*2*m.width, m.measure)
		}
		for _, r := range run {
			row, set := t.Row(r), make([]setCell, len(columns))
			for i, c := range columns {
				set[i] = setCell{lines: wrap(row[c].Value(), widths[i], m.measure), text: row[c].text, stacked: !roomy}
				if roomy || m.stacks && m.measure(row[c].Interval()) <= widths[i]+slack {
					set[i].interval = row[c].Interval()
				}
			}
			g.rows = append(g.rows, set)
		}
		p.groups = append(p.groups, g)
	}
	return p
}

// describe writes cells as "scope: query; mode: frozen".
func describe(columns []string, cells []Cell) string {
	var facts []string
	for c, name := range columns {
		if !cells[c].moot && cells[c].shown != "" {
			facts = append(facts, Plain(name)+": "+cells[c].String())
		}
	}
	return strings.Join(facts, "; ")
}

// pieces splits text after each place where a line may end.
func pieces(text string) (all []string) {
	start := 0
	for i := 1; i < len(text); i++ {
		if text[i] != ' ' && strings.IndexByte(" -_/", text[i-1]) >= 0 {
			all, start = append(all, text[start:i]), i
		}
	}
	return append(all, text[start:])
}

// slack absorbs the rounding of sums of widths.
const slack = 1e-6

// wrap breaks text between words. It breaks a word only if no line holds it, and then after a hyphen or slash if it can.
func wrap(text string, width float64, measure func(string) float64) []string {
	fits := func(line string) bool { return measure(line) <= width+slack }
	if fits(text) {
		return []string{text}
	}
	lines := []string{""}
	add := func(joint, part string) {
		if last := &lines[len(lines)-1]; *last == "" {
			*last = part
		} else if fits(*last + joint + part) {
			*last += joint + part
		} else {
			lines = append(lines, part)
		}
	}
	for _, word := range strings.Fields(text) {
		joint, parts := " ", []string{word}
		if !fits(word) {
			parts = pieces(word)
		}
		for _, part := range parts {
			letters := []string{part}
			if !fits(part) {
				letters = strings.Split(part, "")
			}
			for _, letter := range letters {
				add(joint, letter)
				joint = ""
			}
		}
	}
	return lines
}
