package sample

import (
	"math"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestPreselectingLongDomainsAddsNoBias(t *testing.T) {
	defer func(length int) { longDomain = length }(longDomain)
	longDomain = 0
	const runs = 3000
	for seed := range 4 {
		r := testkit.Rand(seed)
		shape := testkit.Shape{VertexLabels: 1, EdgeLabels: 1, Degree: 90}
		s, err := space.BuildQuotient(t.Context(), space.Bind(shape.Graph(r, 150), shape.Pattern(r, 3+seed%2)), graph.Mono)
		if err != nil || s.LongestRow() < 32 {
			t.Fatalf("seed %d: no row is long enough (%v)", seed, err)
		}
		want, err := exact.New(s, exact.Options{}).Count(t.Context(), exact.Unlimited())
		if err != nil {
			t.Fatal(err)
		}
		strata := NewStrata(s, nil, nil)
		var mean, square float64
		for range runs {
			outcome, err := strata.Run(t.Context(), r, 1, nil, nil)
			if err != nil {
				t.Fatal(err)
			}
			mean, square = mean+outcome.Value/runs, square+outcome.Value*outcome.Value/runs
		}
		if tolerance := 4 * math.Sqrt((square-mean*mean)/runs); math.Abs(mean-want.Float()) > tolerance || tolerance > mean/20 {
			t.Errorf("seed %d: the mean is %.0f ± %.0f, and the count %v", seed, mean, tolerance, want)
		}
	}
}
