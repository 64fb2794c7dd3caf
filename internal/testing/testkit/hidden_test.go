package testkit

import (
	"testing"

	"github.com/countercheck/countercheck/graph"
)

func TestTheFamiliesFormulasEqualBruteForce(t *testing.T) {
	r := Rand(1)
	a := emptyGraph(9)
	for _, e := range complete(len(a)) {
		if r.IntN(12) > 0 {
			a.join(e[0], e[1])
		}
	}
	for _, f := range Families {
		if g, p, got := f.build(a); got == 0 || got != float64(Count(g, p, graph.Mono)) {
			t.Errorf("%s: the formula gives %v, and brute force %d", f.Name, got, Count(g, p, graph.Mono))
		}
	}
}
