package reports

import (
	"math"
	"math/big"
	"strconv"
	"strings"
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

func TestCountsBeyondAFloatAreScoredByTheirDigits(t *testing.T) {
	r := new(records.Robustness)
	power := func(exponent int64) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(exponent), nil) }
	note(r, "c", records.Clean, "q", 4, 0, 0x1p1000).Exact = power(320)
	attacked := note(r, "c", "random", "q", 4, 0, 0x1p1000)
	attacked.Exact = power(322)
	r.Attacks = []records.AttackRun{{Case: attacked.Case, Stealth: new(records.Stealth)}}
	row := strings.Split(columnsOf(t, sectionOf(t, r), "stealth-d", "growth", "q-error")[0], ",")
	qError, _ := strconv.ParseFloat(row[1], 64)
	if want := 1e300 / 0x1p1000 * 1e22; row[0] != "100" || math.Abs(qError/want-1) > 1e-9 {
		t.Errorf("the growth and the q-error are %v; want 100 and %v", row, want)
	}
}
