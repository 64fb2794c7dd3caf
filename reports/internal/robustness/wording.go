package robustness

import (
	"math"
	"strings"

	"github.com/countercheck/countercheck/internal/render/table"
)

// signedError writes estimate/truth as "4.20× over" or "130× under".
func signedError(ratio float64) string {
	switch {
	case ratio == 0 || math.IsInf(ratio, 1):
		return "∞" // the unanswered cases decide, and have no direction
	case max(ratio, 1/ratio) < leastGrowth:
		return table.Format(1)
	case ratio > 1:
		return table.Format(ratio) + "× over"
	case ratio < 1:
		return table.Format(1/ratio) + "× under"
	}
	return table.Format(ratio)
}

// withMarkNotes explains the marks under a table that has them.
func withMarkNotes(t table.Table) table.Table {
	if t.HasEstimates() {
		t.Note += " " + table.Dagger + " Some true counts behind this are estimates."
	}
	if t.HasUnanswered() {
		t.Note += " " + table.UnansweredNote
	}
	t.Note = strings.TrimSpace(t.Note)
	return t
}

// sentence makes one of a clause that begins with a word of ours. An empty clause stays empty.
func sentence(clause string) string {
	if clause == "" {
		return ""
	}
	return strings.ToUpper(clause[:1]) + clause[1:] + "."
}

func plural(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}
