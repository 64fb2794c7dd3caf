package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
)

// journalColumn is that of LaTeX's own two-column article, in points. Those of ACM, IEEE and VLDB are a little wider.
var journalColumn = medium{width: 228, gap: 7, measure: latexWidth, stacks: true}

// pageLines is the most lines of one tabular, which LaTeX cannot break.
const pageLines = 48

const latexOpening = `{\fontsize{8}{9.5}\selectfont\setlength{\tabcolsep}{3.5pt}\setlength{\parindent}{0pt}%
\def\interval#1{{\fontsize{7}{8}\selectfont[#1]}}%
`

// keptTogether keeps a mark of the legend, and a formula, on one line with what follows.
var keptTogether = strings.NewReplacer("$} ", "$}~", " = ", "~=~")

// LaTeX returns the table for the booktabs package, in 8-point type and no wider than a journal's column. The legend
// under it has the title, the note, and the columns that were dropped because they have one value.
func (t *Table) LaTeX() []byte {
	varying, constants := t.Shown().withoutConstants()
	panels := journalColumn.panels(varying)
	if len(panels) > 1 && varying.keyColumns() == 1 {
		if turned := journalColumn.panels(varying.transposed()); len(turned) == 1 {
			panels = turned
		}
	}
	var out strings.Builder
	out.WriteString(latexOpening)
	for _, p := range panels {
		for _, lines := range p.latexPages() {
			alignment := strings.Join(list.Map(p.numeric, func(numeric bool) string { return choose(numeric, "r", "l") }), "")
			fmt.Fprintf(&out, "\\begin{tabular}{@{}%s@{}}\n\\toprule\n%s\\midrule\n%s\\bottomrule\n\\end{tabular}\\par\\smallskip\n", alignment, p.latexHead(), strings.Join(lines, ""))
		}
	}
	var legend []string
	for _, sentence := range []string{t.Title, constants, t.Note} {
		if sentence = strings.TrimSpace(Plain(sentence)); sentence != "" {
			legend = append(legend, strings.TrimSuffix(sentence, ".")+".")
		}
	}
	words := list.Map(strings.Fields(strings.Join(legend, " ")), func(word string) string {
		return strings.Join(list.Map(wrap(word, journalColumn.width/2, latexWidth), latexText), `\allowbreak{}`)
	})
	out.WriteString(`\raggedright ` + keptTogether.Replace(strings.Join(words, " ")) + "\\par}\n")
	return []byte(out.String())
}

// withoutConstants drops the columns that have one value, and returns those values in a sentence.
// A single row loses only its empty cells, and the leading text before the last.
func (t *Table) withoutConstants() (*Table, string) {
	var names []string
	var values []Cell
	dropped := make([]bool, len(t.Columns))
	for c, name := range t.Columns {
		cells := list.Where(t.column(c), func(cell Cell) bool { return !cell.moot })
		dropped[c] = len(list.Distinct(cells, Cell.String)) <= 1
		if len(t.Rows) == 1 && len(cells) == 1 && cells[0].shown != "" {
			dropped[c] = c+1 < len(t.Columns) && !slices.ContainsFunc(t.Row(0)[:c+2], func(cell Cell) bool { return !cell.text })
		}
		if dropped[c] = dropped[c] && !slices.Contains(t.Compared, name); dropped[c] && len(cells) > 0 {
			names, values = append(names, name), append(values, cells[0])
		}
	}
	rest, facts := t.without(func(c int) bool { return dropped[c] }), describe(names, values)
	switch {
	case len(rest.Columns) < 2:
		return t, ""
	case facts == "":
		return rest, ""
	}
	return rest, "Throughout, " + facts
}

// transposed has the first column as its headings.
func (t *Table) transposed() *Table {
	turned := &Table{Columns: append([]string{""}, list.Map(t.column(0), Cell.Value)...)}
	for c := 1; c < len(t.Columns); c++ {
		turned.Add(append([]Cell{Text(t.Columns[c])}, t.column(c)...)...)
	}
	return turned
}

func (p panel) latexHead() string {
	lines := longest(p.head)
	return strings.Join(stacked(list.Map(p.head, func(name []string) []string { // names stand on the rule
		return append(make([]string, lines-len(name)), list.Map(name, latexText)...)
	})), "")
}

func (c setCell) latexLines() []string {
	lines := list.Map(c.lines, choose(c.text, latexText, latexNumber))
	if c.interval == "" {
		return lines
	}
	interval := `\interval{` + latexNumber(strings.Trim(c.interval, "[]")) + "}"
	if c.stacked {
		return append(lines, interval)
	}
	lines[len(lines)-1] += " " + interval
	return lines
}

// latexPages returns the lines of each tabular. A group that goes on in the next one has its title again.
func (p panel) latexPages() [][]string {
	pages := [][]string{nil}
	for _, g := range p.groups {
		title := list.Map(g.title, func(line string) string {
			return fmt.Sprintf("\\multicolumn{%d}{@{}l@{}}{\\itshape %s} \\\\\n", len(p.head), latexText(line))
		})
		for r, row := range g.rows {
			for lines := range slices.Chunk(stacked(list.Map(row, setCell.latexLines)), pageLines) {
				if used := len(pages[len(pages)-1]); used > 0 && used+len(title)+len(lines) > pageLines {
					pages = append(pages, nil)
				}
				page := &pages[len(pages)-1]
				if len(*page) == 0 {
					*page = slices.Clone(title)
				} else if r == 0 {
					*page = slices.Concat(*page, []string{"\\addlinespace\n"}, title)
				}
				*page = append(*page, lines...)
			}
		}
	}
	return pages
}

func longest(cells [][]string) int {
	return slices.Max(append(list.Map(cells, func(lines []string) int { return len(lines) }), 0))
}

// stacked writes cells of several lines as that many rows.
func stacked(cells [][]string) (rows []string) {
	for i := range longest(cells) {
		fields := make([]string, len(cells))
		for c, lines := range cells {
			if i < len(lines) {
				fields[c] = lines[i]
			}
		}
		rows = append(rows, strings.Join(fields, " & ")+" \\\\\n")
	}
	return rows
}
