package reports

import (
	"testing"

	"github.com/countercheck/countercheck/internal/records"
)

func TestAMissingEigenvalueIsBlank(t *testing.T) {
	r := new(records.Robustness)
	note(r, "c", records.Clean, "q", 4, 10, 10)
	for attack, s := range map[string]*records.Stealth{
		"random":  {TrianglesAfter: 3, NoEigenvalue: true},
		"gelling": {TrianglesAfter: 5, EigenvalueBefore: 2, EigenvalueAfter: 3},
	} {
		r.Attacks = append(r.Attacks, records.AttackRun{Case: note(r, "c", attack, "q", 4, 20, 10).Case, Stealth: s})
	}
	expectRows(t, columnsOf(t, sectionOf(t, r), "stealth-d", "attack", "new triangles", "eigenvalue rise"), "random,3,", "gelling,5,0.5")
	written(t, t.TempDir(), resultsOf(r), 1)
}
