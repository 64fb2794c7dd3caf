package robustness

import (
	"strings"

	"github.com/countercheck/countercheck/internal/render/table"
)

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
