package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-12*math.Max(1, math.Abs(b)) }

func TestQuantileInterpolatesLikeRAndNumPy(t *testing.T) {
	values := []float64{15, 20, 35, 40, 50}
	for p, want := range map[float64]float64{0: 15, 0.4: 29, 0.5: 35, 0.95: 48, 1: 50} {
		if got := Quantile(values, p); !near(got, want) {
			t.Errorf("quantile %v = %v, want %v", p, got, want)
		}
	}
	if got := Median([]float64{4, 1, 3, 2}); got != 2.5 {
		t.Errorf("median = %v, want 2.5", got)
	}
	if !math.IsNaN(Median(nil)) {
		t.Error("no values have a median")
	}
}

func TestSignedRankOnWorkedExamples(t *testing.T) {
	for _, c := range []struct {
		name        string
		differences []float64
		p           float64
		rising      bool
	}{
		// The negative ranks add up to 24, and 676 of the 2^15 sign patterns have at most that.
		{"Darwin's maize", []float64{6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75}, 2 * 676.0 / 32768, true},
		// Ranks 2 and 3 are positive; ten subsets of 1..9 add up to at most 5.
		{"nine pairs", []float64{-0.952, 0.147, -1.022, -0.43, -0.62, -0.59, -0.49, 0.08, -0.01}, 2 * 10.0 / 512, false},
		{"six of one sign, and zeros", []float64{1, 2, 0, 3, 4, 0, 5, 6}, 2.0 / 64, true},
		{"all tied: the sign test", []float64{1, 1, 1, 1, 1, 1, 1, -1}, 2 * 9.0 / 256, true},
		{"no difference", []float64{0, 0, 0}, 1, false},
		{"no pairs", nil, 1, false},
	} {
		if p, rising := SignedRank(c.differences); !near(p, c.p) || rising != c.rising {
			t.Errorf("%s: p = %v, rising = %v; want %v, %v", c.name, p, rising, c.p, c.rising)
		}
	}
}

func TestSignedRankWithTiesEqualsTryingEverySign(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		d := make([]float64, 1+random.IntN(10))
		for i := range d {
			d[i] = float64((1 + random.IntN(4)) * (2*random.IntN(2) - 1))
		}
		ranks, observed := make([]float64, len(d)), 0.0
		for i, x := range d {
			ranks[i] = 0.5
			for _, y := range d {
				ranks[i] += (float64(slices.Compare([]float64{x * x}, []float64{y * y})) + 1) / 2
			}
			observed += math.Copysign(ranks[i], x)
		}
		extreme := 0.0
		for signs := range 1 << len(d) {
			sum := 0.0
			for i, rank := range ranks {
				sum += rank * float64(2*(signs>>i&1)-1)
			}
			if math.Abs(sum) >= math.Abs(observed) {
				extreme++
			}
		}
		if p, _ := SignedRank(d); !near(p, math.Ldexp(extreme, -len(d))) {
			t.Errorf("%v: p = %v, want %v", d, p, math.Ldexp(extreme, -len(d)))
		}
	}
}

func TestSignedRankApproximatesManyPairsClosely(t *testing.T) {
	var d []float64
	var ranks []int
	negative := 0
	for rank := 1; rank <= exactPairs+20; rank++ {
		d, ranks = append(d, float64(rank)), append(ranks, rank)
		if rank%5 < 2 {
			d[rank-1], negative = -d[rank-1], negative+rank
		}
	}
	exact := 2 * chanceOfAtMost(negative, ranks)
	if p, _ := SignedRank(d); math.Abs(p/exact-1) > 0.01 {
		t.Errorf("p = %v, exactly %v", p, exact)
	}
}

func TestHolmOnAWorkedExample(t *testing.T) {
	// In ascending order: 5*0.005, 4*0.01, 3*0.03, 2*0.04 raised to the one before, 1*0.7.
	got, want := Holm([]float64{0.01, 0.04, 0.7, 0.03, 0.005}), []float64{0.04, 0.09, 0.7, 0.09, 0.025}
	if !slices.EqualFunc(got, want, near) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := Holm([]float64{0.6, 0.9}); !slices.Equal(got, []float64{1, 1}) {
		t.Errorf("got %v, want ones", got)
	}
}

func grid(queries, seeds int, value func(query, seed int) float64) []Observation {
	var observations []Observation
	for q := range queries {
		for s := range seeds {
			observations = append(observations, Observation{q, s, value(q, s)})
		}
	}
	return observations
}

// A resampled median of 1..11 is at most j when Binomial(11, j/11) >= 6. That has
// probability 0.007 for j = 2 and 0.051 for j = 3, so the interval is 3 to 9.
// Seeds that only repeat the values add no evidence and must not narrow it.
func TestMedianIntervalMatchesTheExactBootstrap(t *testing.T) {
	for _, seeds := range []int{1, 5} {
		if low, high := MedianInterval(grid(11, seeds, func(q, _ int) float64 { return float64(q + 1) })); low != 3 || high != 9 {
			t.Errorf("%d seeds: got [%v, %v], want [3, 9]", seeds, low, high)
		}
	}
}

// The lowest of three seeds is the median of 7 in 27 resamples, however many queries there are.
func TestMedianIntervalCoversDisagreeingSeeds(t *testing.T) {
	if low, high := MedianInterval(grid(50, 3, func(_, s int) float64 { return math.Pow10(s) })); low != 1 || high != 100 {
		t.Errorf("got [%v, %v], want [1, 100]", low, high)
	}
	if low, _ := MedianInterval(grid(1, 3, func(_, _ int) float64 { return 1 })); !math.IsNaN(low) {
		t.Error("one query has an interval")
	}
}

func TestMedianIntervalHoldsTheTrueMedianAtAboutItsRate(t *testing.T) {
	const trials = 200
	random, held := rand.New(rand.NewPCG(3, 3)), 0
	for range trials {
		if low, high := MedianInterval(grid(30, 1, func(_, _ int) float64 { return math.Exp(3 * random.NormFloat64()) })); low <= 1 && 1 <= high {
			held++
		}
	}
	if held < 0.9*trials || held == trials {
		t.Errorf("%d of %d intervals hold the median", held, trials)
	}
}

func TestQErrorIsSymmetricAndTakesSmallCountsAsOne(t *testing.T) {
	for _, c := range [][3]float64{{50, 100, 2}, {100, 25, 4}, {0, 0.2, 1}, {10, 0, 10}} {
		if got := QError(c[0], c[1]); got != c[2] {
			t.Errorf("QError(%g, %g) = %g, want %g", c[0], c[1], got, c[2])
		}
	}
}

func TestAnInfiniteValueDecidesOnlyTheQuantilesThatItEnters(t *testing.T) {
	inf := math.Inf(1)
	for level, want := range map[float64]float64{0.25: 2, 0.5: 3, 0.6: inf, 0.9: inf} {
		if got := Quantile([]float64{1, 2, 3, inf, inf}, level); got != want {
			t.Errorf("at %g: got %g, want %g", level, got, want)
		}
	}
}

// Each seed's luck shifts all its differences, and so does each query's; the true effect is the same for all.
func TestLuckOfSeedsIsRarelyTakenForAnEffect(t *testing.T) {
	const trials, queries = 400, 40
	random := rand.New(rand.NewPCG(3, 4))
	found := func(seeds int, effect float64) (both, queriesAlone int) {
		for range trials {
			var differences []Observation
			ofQuery := make([]float64, queries)
			for q := range ofQuery {
				ofQuery[q] = random.NormFloat64() / 2
			}
			for seed := range seeds {
				luck := random.NormFloat64() / 2
				for q := range queries {
					differences = append(differences, Observation{q, seed, effect + luck + ofQuery[q] + random.NormFloat64()/2})
				}
			}
			if OverQueriesAndSeeds(differences) < 0.05 {
				both++
			}
			byQuery, _ := Means(differences)
			if p, _ := SignedRank(byQuery); p < 0.05 {
				queriesAlone++
			}
		}
		return both, queriesAlone
	}
	for _, seeds := range []int{2, 3, 5} {
		both, queriesAlone := found(seeds, 0)
		if both > trials*7/100 || queriesAlone < trials/4 {
			t.Errorf("%d seeds: %d false findings in %d, and %d by the queries alone", seeds, both, trials, queriesAlone)
		}
	}
	if both, _ := found(5, 1.5); both < trials*9/10 {
		t.Errorf("a large effect was found in only %d of %d", both, trials)
	}
	if p := OverQueriesAndSeeds([]Observation{{0, 0, 1}, {1, 0, 2}}); !math.IsNaN(p) {
		t.Errorf("one seed gives p = %g", p)
	}
}
