package datasets

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// The tables of ids grow, move numbers between each other and work in batches, and rows are built in blocks. Only a larger file reaches all that.
func TestLargerFileOfMixedIDsEqualsItsLines(t *testing.T) {
	for _, o := range []Options{{EdgeLabel: "3"}, {EdgeLabel: "3", Directed: true}, {EdgeLabel: "none"}} {
		r, want := testkit.Rand(1), map[[3]string]bool{}
		id := func() string {
			n := r.IntN(3000)
			return []string{fmt.Sprint(n), fmt.Sprint(n * 37), fmt.Sprint(n * 1e12), fmt.Sprint("0", n), fmt.Sprint("a-long-name-", n)}[r.IntN(5)]
		}
		var text strings.Builder
		for range 30_000 {
			from, to, label := id(), id(), fmt.Sprint(r.IntN(3))
			if label == "0" {
				fmt.Fprintln(&text, from, to)
			} else if fmt.Fprintln(&text, from, to, label); o.EdgeLabel == "none" {
				label = "0"
			}
			if !o.Directed {
				from, to = min(from, to), max(from, to)
			}
			if from != to {
				want[[3]string{from, to, label}] = true
			}
		}
		o.Header = "no"
		g, _ := mustRead(t, text.String(), o)
		for e := range g.Edges() {
			from, to := g.ID(e.From), g.ID(e.To)
			if !o.Directed {
				from, to = min(from, to), max(from, to)
			}
			if !want[[3]string{from, to, g.EdgeLabels().Text(e.Label)}] || !slices.Contains(g.In(e.To), e.From) {
				t.Fatalf("%+v: the edge %s-%s is wrong", o, from, to)
			}
		}
		if g.Size() != len(want) {
			t.Errorf("%+v: %d edges, want %d", o, g.Size(), len(want))
		}
	}
}
