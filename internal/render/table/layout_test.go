package table

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"unicode"

	"github.com/olekukonko/tablewriter/pkg/twwidth"
)

// randomTable has text of any length in its leading columns, and a number of its own in each other cell.
func randomTable(random *rand.Rand) (t Table, numbers []string) {
	word := func() string {
		return strings.Repeat([]string{"m", "ab-", "W ", "数"}[random.IntN(4)], 1+random.IntN(1+random.IntN(30)))
	}
	texts, rows := 1+random.IntN(3), 2+random.IntN(8)
	for range texts + 1 + random.IntN(12) {
		t.Columns = append(t.Columns, word())
	}
	t.Title, t.Note = word()+word(), word()
	for range rows {
		var row []Cell
		for c := range t.Columns {
			cell := Text(word())
			if c >= texts {
				cell = Int(10_000+len(numbers)).Within(Number(1), Number(2e9)).Estimated(random.IntN(2) == 0).Harmful(random.IntN(2) == 0)
				numbers = append(numbers, cell.shown)
			}
			row = append(row, cell)
		}
		t.Add(row...)
	}
	return t, numbers
}

func TestAnyTableFitsAndLosesNoNumber(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		x, numbers := randomTable(random)
		width := 40 + random.IntN(60)
		var out strings.Builder
		if err := x.TerminalWithin(&out, width); err != nil {
			t.Fatal(err)
		}
		for line := range strings.SplitSeq(out.String(), "\n") {
			if twwidth.Width(line) > width {
				t.Fatalf("wider than %d:\n%s", width, out.String())
			}
		}
		latex := string(x.LaTeX())
		for _, number := range numbers {
			if !strings.Contains(out.String(), number) || !strings.Contains(latex, number) {
				t.Fatalf("%s is lost in\n%s\nor\n%s", number, out.String(), latex)
			}
		}
	}
}

func TestLaTeXMovesConstantColumnsToTheLegend(t *testing.T) {
	x := Table{Title: "Errors", Note: "1 is perfect.", Columns: []string{"scope", "attack", "spared", "n", "median"}, Headings: map[string]string{"n": "cases"}}
	x.Add(Text("").Moot(true), Text("none").As("clean"), Text(""), Int(7), Number(1))
	x.Add(Text("query"), Text("hubs"), Text("lss"), Int(7), Number(2))
	for _, want := range []string{"attack & spared & median \\\\", "clean &  & 1.00", "Errors. Throughout, scope: query; cases: 7. 1 is perfect."} {
		if got := string(x.LaTeX()); !strings.Contains(got, want) {
			t.Errorf("%q is missing from\n%s", want, got)
		}
	}
	if got := string(x.CSV()); !strings.HasPrefix(got, "scope,attack,spared,n,median\n,none,,7,1\n") {
		t.Error(got)
	}
	if x.Compared = []string{"n"}; !strings.Contains(string(x.LaTeX()), "& cases &") {
		t.Errorf("a compared column was dropped:\n%s", x.LaTeX())
	}
	x.Rows = x.Rows[1:]
	if got := string(x.LaTeX()); !strings.Contains(got, "\nlss & 7 & 2.00") {
		t.Errorf("a single row lost its numbers:\n%s", got)
	}
}

func TestLongTablesAreSplitForPages(t *testing.T) {
	x := Table{Columns: []string{"row", "twice"}}
	for r := range pageLines + 1 {
		x.Add(Int(r), Int(2*r))
	}
	if got := string(x.LaTeX()); strings.Count(got, "row & twice") != 2 || strings.Count(got, `\\`) != pageLines+3 {
		t.Error(got)
	}
}

func TestLaTeXSpellsOutOtherScripts(t *testing.T) {
	for text, want := range map[string]string{
		"λόγος": `$\lambda$$\acute{o}$$\gamma$$o$$\varsigma$`, "Άρης": `\'{A}$\rho$$\eta$$\varsigma$`, "Zu\u0308gner": `Z\"{u}gner`, "a--b": "a-{}-b",
		"ę": `{\ifdefined\Umathchar ę\else e\fi}`, "Ж": `{\ifdefined\Umathchar Ж\else {[}U+0416{]}\fi}`,
	} {
		if got := latexText(text); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func TestNoTextStopsPDFLaTeXOrLeavesTheColumn(t *testing.T) {
	if exec.CommandContext(t.Context(), "kpsewhich", "booktabs.sty").Run() != nil {
		t.Skip("LaTeX with booktabs is not installed")
	}
	random := rand.New(rand.NewPCG(2, 2))
	var letters []rune
	for r := range rune(0x2300) {
		if r < 0x530 || r >= 0x1E00 {
			letters = append(letters, r)
		}
	}
	for range 200 {
		letters = append(letters, random.Int32N(unicode.MaxRune))
	}
	document := `\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}` + "\n"
	for i := 0; i < len(letters); i += 20 {
		text := string(letters[i:min(i+20, len(letters))])
		x := Table{Title: text, Columns: []string{text, "n"}, Rows: [][]Cell{{Text(text), Int(1)}}}
		document += fmt.Sprintf("%s\n", x.LaTeX())
	}
	for range 15 {
		x, _ := randomTable(random)
		document += fmt.Sprintf("%s\n", x.LaTeX())
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "all.tex"), []byte(document+`\end{document}`), 0o666); err != nil {
		t.Fatal(err)
	}
	latex := exec.CommandContext(t.Context(), "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "all.tex")
	latex.Dir = dir
	if log, err := latex.CombinedOutput(); err != nil || strings.Contains(string(log), `Overfull \hbox`) {
		t.Errorf("%v:\n%s", err, log)
	}
}
