package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestNumbersAsPeopleSeeThem(t *testing.T) {
	for _, c := range [][2]string{
		{Format(1), "1.00"}, {Format(9.996), "10.0"}, {Format(1234.5), "1,234"}, {Format(-0.01234), "-0.0123"},
		{Format(9.99e41), "1.0e42"}, {Format(2.5e-7), "2.5e-7"}, {Format(math.NaN()), "–"}, {Format(math.Inf(-1)), "-∞"},
		{FormatPercent(0.0004), "0.04%"}, {FormatPercent(1e-9), "<0.001%"}, {FormatPercent(-1e-9), ">-0.001%"}, {FormatPercent(0.9999), ">99.9%"}, {FormatPercent(1), "100%"},
		{FormatSeconds(0.00025), "250 µs"}, {FormatSeconds(600), "10.0 min"},
		{Int(-123456).Value(), "-123,456"}, {Int(uint64(math.MaxUint64)).raw, "18446744073709551615"},
		{Digits("42" + strings.Repeat("0", 400)).Value(), "4.2e401"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func example() Table {
	t := Table{Name: "errors", Title: "Errors", Note: "A note.", Columns: []string{"counter", "median", "count"}}
	t.Add(Text("a_b"), Number(1.23456).Within(Number(1), Number(2.5e7)).Estimated(true).Harmful(true), Digits("12345678901234567890123"))
	t.Add(Text("c"), Number(math.NaN()))
	return t
}

func TestEachFormat(t *testing.T) {
	table := example()
	for _, c := range [][2]string{
		{string(table.CSV()), "counter,median,median low,median high,median estimated,count\n" +
			"a_b,1.23456,1,25000000,true,12345678901234567890123\nc,,,,false,\n"},
		{string(table.Markdown()), "**Errors**\n\n| counter | median | count |\n| --- | ---: | ---: |\n" +
			"| a\\_b | 1.23†▲ [1.00, 2.5e7] | 1.2e22 |\n| c | – | – |\n\nA note.\n"},
		{string(table.LaTeX()), latexOpening + `\begin{tabular}{@{}lrr@{}}
\toprule
counter & median & count \\
\midrule
a\_b & 1.23\textsuperscript{$\dagger$}\textsuperscript{$\triangle$} \interval{1.00, 2.5${\times}10^{7}$} & 1.2${\times}10^{22}$ \\
c & -- & -- \\
\bottomrule
\end{tabular}\par\smallskip
\raggedright Errors. A note.\par}
`},
		{string(table.JSONLines()), `{"table":"errors","counter":"a_b","median":1.23456,"median_low":1,"median_high":25000000,"median_estimated":true,"count":"12345678901234567890123"}
{"table":"errors","counter":"c","median":null,"median_low":null,"median_high":null,"median_estimated":false,"count":null}
`},
	} {
		if diff := cmp.Diff(c[1], c[0]); diff != "" {
			t.Error(diff)
		}
	}
}

func holding(text string) Table {
	return Table{Name: text, Title: text, Note: text, Columns: []string{text, "n"}, Rows: [][]Cell{{Text(text), Number(-1.5)}}}
}

func TestCSVHasNoLiveFormulas(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+A1": "'+A1", "-2+3": "'-2+3", "@SUM(A1)": "'@SUM(A1)", "\t=1": "' =1", "\r=1": "' =1",
		"-1": "-1", `a,"b"`: `a,"b"`, "a\n=1": "a =1", "naïve": "naïve",
	} {
		table := holding(text)
		rows, err := csv.NewReader(bytes.NewReader(table.CSV())).ReadAll()
		if diff := cmp.Diff([][]string{{want, "n"}, {want, "-1.5"}}, rows); err != nil || diff != "" {
			t.Errorf("%q: %v %s", text, err, diff)
		}
	}
}

func TestMarkupStaysText(t *testing.T) {
	table := holding("[x](http://e) <b>|`*_\n\\input{f} $&#%^~")
	markdown := "\\[x\\](http\\://e) &lt;b&gt;\\|\\`\\*\\_ \\\\input{f} \\$&amp;\\#%^\\~"
	if got := string(table.Markdown()); strings.Count(got, markdown) != 4 {
		t.Errorf("Markdown:\n%s", got)
	}
	latex := `{[}x{]}(http://e) \textless{}b\textgreater{}\textbar{}\textasciigrave{}{*}\_ \textbackslash{}input\{f\} \$\&\#\%\textasciicircum{}\textasciitilde{}`
	if got := latexText(table.Title); got != latex || strings.Contains(string(table.LaTeX()), `\input`) {
		t.Errorf("LaTeX:\n%s", got)
	}
	if !json.Valid(table.JSONLines()) {
		t.Errorf("JSON: %s", table.JSONLines())
	}
}

func TestTextCannotSteerATerminal(t *testing.T) {
	table := holding("a\x1b[2J\u009b\u202e\a\r\nb\xff")
	var out strings.Builder
	if err := table.Terminal(&out); err != nil {
		t.Fatal(err)
	}
	if strings.ContainsAny(out.String(), "\x1b\u009b\u202e\a\r") || strings.Count(out.String(), "a�[2J���  b�") != 3 {
		t.Errorf("%q", out.String())
	}
}

func TestTerminalWrapsLongText(t *testing.T) {
	table := Table{Columns: []string{"error"}, Rows: [][]Cell{{Text(strings.Repeat("word ", 40))}}}
	var out strings.Builder
	if err := table.TerminalWithin(&out, 60); err != nil {
		t.Fatal(err)
	}
	if text := out.String(); strings.Count(text, "word") != 40 || strings.Contains(text, strings.Repeat("word ", 13)) {
		t.Error(text)
	}
}

func TestHiddenColumnsAreOnlyForPrograms(t *testing.T) {
	x := Table{Columns: []string{"kept", "folded"}, Hidden: []string{"folded"}}
	x.Add(Number(2).Prefixed("≥ "), Int(77))
	var terminal strings.Builder
	if err := x.Terminal(&terminal); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{terminal.String(), string(x.Markdown()), string(x.LaTeX())} {
		if strings.Contains(text, "folded") || strings.Contains(text, "77") || !strings.Contains(text, " 2.00") {
			t.Error(text)
		}
	}
	if got := string(x.CSV()); got != "kept,folded\n2,77\n" {
		t.Error(got)
	}
}
