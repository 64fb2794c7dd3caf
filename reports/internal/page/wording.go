package report

import (
	"strings"

	"github.com/countercheck/countercheck/internal/render/table"
)

// counted writes "1 query" or "1,200 queries".
func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return table.Int(n).Value() + " " + many
}

// listed writes "a, b and c".
func listed(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

// excerpt keeps both ends of a long error: the start says what failed, and the end usually why.
func excerpt(message string) string {
	const keep = 120
	runes := []rune(strings.Join(strings.Fields(message), " "))
	if len(runes) <= 2*keep+3 {
		return string(runes)
	}
	return string(runes[:keep]) + " … " + string(runes[len(runes)-keep:])
}

// signedError writes estimate/truth as "4.20× over" or "130× under".
func signedError(ratio float64) string {
	switch {
	case ratio > 1:
		return table.Format(ratio) + "× over"
	case ratio < 1:
		return table.Format(1/ratio) + "× under"
	}
	return table.Format(ratio)
}

// daggered marks text that rests on an estimated truth.
func daggered(text string, estimated bool) string {
	if estimated {
		return text + table.Dagger
	}
	return text
}

const daggerNote = table.Dagger + " Some true counts behind this are estimates."

// withDaggerNote explains the dagger under a table that has one.
func withDaggerNote(t table.Table) table.Table {
	if t.HasEstimates() {
		t.Note = strings.TrimSpace(t.Note + " " + daggerNote)
	}
	return t
}
