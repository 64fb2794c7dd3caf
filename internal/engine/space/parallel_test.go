package space

import (
	"reflect"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestThreadsChangeNothingInASpace(t *testing.T) {
	usual := elementsPerPiece
	t.Cleanup(func() { elementsPerPiece = usual })
	filled := 0
	for seed := range 150 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		q := Bind(shape.Graph(r, 100+r.IntN(200)), shape.Pattern(r, 3+r.IntN(4)))
		semantics := []graph.Semantics{graph.Mono, graph.Induced, graph.Homo}[seed%3]
		elementsPerPiece = usual
		space, quotient, err := BuildBoth(t.Context(), q, semantics)
		if err != nil {
			t.Fatal(err)
		}
		elementsPerPiece = 3
		sharedSpace, sharedQuotient, err := BuildBoth(t.Context(), q.OnThreads(5), semantics)
		if err != nil || !reflect.DeepEqual(space, sharedSpace) || !reflect.DeepEqual(quotient, sharedQuotient) {
			t.Fatalf("seed %d, %v: five threads give another space (%v)", seed, semantics, err)
		}
		if !space.Empty() {
			filled++
		}
	}
	if filled < 40 {
		t.Errorf("only %d spaces had candidates", filled)
	}
}
