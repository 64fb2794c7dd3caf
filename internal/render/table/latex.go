package table

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/countercheck/countercheck/internal/list"
)

// Brackets and stars are braced because \\ and \midrule would read them as arguments.
var latexEscapes = strings.NewReplacer(append(greekLetters(),
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
	"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	"[", "{[}", "]", "{]}", "*", "{*}", "`", `\textasciigrave{}`, "--", "-{}-{}", "–", "--", "\uFFFD", "?",
	Dagger, `\textsuperscript{$\dagger$}`, DoubleDagger, `\textsuperscript{$\ddagger$}`,
	"µ", `$\mu$`, "×", `$\times$`, "∞", `$\infty$`, "≤", `$\leq$`, "≥", `$\geq$`,
	"−", "$-$", "≈", `$\approx$`, "→", `$\rightarrow$`)...)

// greekLetters pairs each letter with its command, since pdflatex refuses the letter itself.
func greekLetters() (pairs []string) {
	names := strings.Fields("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega " +
		"Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega")
	for i, letter := range []rune("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ") {
		pairs = append(pairs, string(letter), `$\`+names[i]+"$")
	}
	return pairs
}

var exponent = regexp.MustCompile(`(\d)e(-?\d+)`)

// What a page holds, in characters of Table.width and in lines of small type.
const (
	pageCharacters = 80
	pageLines      = 56
	cellCharacters = 32 // longer text is broken into lines
)

// shrinkToFit takes effect only if the document has loaded graphicx.
const shrinkToFit = `\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi\noindent\usebox0\par}` + "\n"

// LaTeX returns a tabular for the booktabs package. Title and note are comments, for the paper's caption.
// A table that is too large for a page is set tighter, and as one tabular for each page.
func (t *Table) LaTeX() []byte {
	t = t.Shown()
	var out bytes.Buffer
	for _, comment := range []string{t.Title, t.Note} {
		if comment != "" {
			fmt.Fprintf(&out, "%% %s\n", latexEscapes.Replace(Plain(comment)))
		}
	}
	if t.width() <= pageCharacters && len(t.Rows) <= pageLines*3/4 {
		rows := make([]string, len(t.Rows))
		for r := range t.Rows {
			rows[r] = t.latexRow(r)
		}
		out.WriteString(t.tabular(latexFields(t.Columns, latexText), rows) + "\n")
		return out.Bytes()
	}
	for _, rows := range t.tightPages() {
		out.WriteString(`{\footnotesize\setlength{\tabcolsep}{4pt}\sbox0{%` + "\n" + t.tabular(t.tightHead(), rows) + "}%\n" + shrinkToFit)
	}
	return out.Bytes()
}

func (t *Table) tabular(head string, rows []string) string {
	alignment := ""
	for c := range t.Columns {
		alignment += choose(t.Numeric(c), "r", "l")
	}
	return fmt.Sprintf("\\begin{tabular}{%s}\n\\toprule\n%s\\midrule\n%s\\bottomrule\n\\end{tabular}", alignment, head, strings.Join(rows, ""))
}

func latexText(s string) string { return latexEscapes.Replace(Plain(s)) }

func latexFields[T any](items []T, field func(T) string) string {
	return strings.Join(list.Map(items, field), " & ") + " \\\\\n"
}

func (t *Table) latexRow(r int) string {
	return latexFields(t.Row(r), func(c Cell) string { return strings.Join(c.latexLines(len(c.shown)), " ") })
}

// latexLines returns the value in lines of at most width characters, and then the interval.
func (c Cell) latexLines(width int) []string {
	lines := []string{c.Value()}
	if c.text {
		lines = Wrap(c.Value(), width)
	}
	for i, line := range lines {
		lines[i] = choose(c.strong, `\textbf{`+latexText(line)+"}", latexText(line))
	}
	if c.low != nil {
		lines = append(lines, `{\scriptsize `+latexText(c.Interval())+"}")
	}
	for i, line := range lines {
		lines[i] = choose(c.text, line, exponent.ReplaceAllString(line, `${1}$$\times 10^{${2}}$$`))
	}
	return lines
}

// tightHead breaks a column's name where it is wider than the column's values.
func (t *Table) tightHead() string {
	names := make([][]string, len(t.Columns))
	for c, name := range t.Columns {
		widest := 8
		for r := range t.Rows {
			widest = max(widest, utf8.RuneCountInString(t.Row(r)[c].Value()))
		}
		for _, line := range Wrap(Plain(name), widest) {
			names[c] = append(names[c], latexText(line))
		}
	}
	lines := longest(names)
	for c, name := range names { // names stand on the rule
		names[c] = append(make([]string, lines-len(name)), name...)
	}
	return stacked(names)
}

// tightPages sets intervals under their values and long text in several lines.
func (t *Table) tightPages() [][]string {
	pages, used := [][]string{nil}, 0
	for r := range t.Rows {
		cells := list.Map(t.Row(r), func(cell Cell) []string { return cell.latexLines(cellCharacters) })
		if used > 0 && used+longest(cells) > pageLines {
			pages, used = append(pages, nil), 0
		}
		pages[len(pages)-1], used = append(pages[len(pages)-1], stacked(cells)), used+longest(cells)
	}
	return pages
}

func longest(cells [][]string) int {
	if len(cells) == 0 {
		return 0
	}
	return len(slices.MaxFunc(cells, func(a, b []string) int { return len(a) - len(b) }))
}

// stacked writes cells of several lines as that many rows.
func stacked(cells [][]string) string {
	var rows strings.Builder
	for i := range longest(cells) {
		rows.WriteString(latexFields(cells, func(lines []string) string {
			if i < len(lines) {
				return lines[i]
			}
			return ""
		}))
	}
	return rows.String()
}
