package lss

import (
	"math"
	"testing"

	"github.com/countercheck/countercheck/graph"
)

// levelsOf has nine queries of each size, whose logs lie around 10 times the size: three on it, and three at each side.
func levelsOf(distance float64, sizes ...int) Levels {
	var queries []*Query
	var logs []float64
	for _, size := range sizes {
		for i := range 9 {
			queries = append(queries, &Query{pattern: path(size)})
			logs = append(logs, 10*float64(size)+distance*float64(i%3-1))
		}
	}
	// One query makes no median.
	return LevelsBySize(append(queries, &Query{pattern: path(5)}), append(logs, 53))
}

func TestEverySizeGetsALevel(t *testing.T) {
	l := levelsOf(1, 4, 8, 16)
	for _, size := range []int{2, 4, 5, 8, 12, 16, 32} {
		if got := l.start + l.of(size); math.Abs(got-10*float64(size)) > 1e-9 {
			t.Errorf("size %d starts at %g", size, got)
		}
	}
}

func TestLevelsComeInGraduallyAndOnlyWhereSizesDecide(t *testing.T) {
	last := 1.0
	for distance := range 60 {
		l := levelsOf(float64(distance), 4, 8, 16)
		if l.share > last || l.share < last-0.1 {
			t.Errorf("at a distance of %d the share goes from %g to %g", distance, last, l.share)
		}
		last = l.share
	}
	for _, l := range []Levels{levelsOf(60, 4, 8, 16), levelsOf(0, 8)} {
		if l.Sizes != nil || l.of(8) != 0 || l.quadraticUpTo() != nearMiss {
			t.Errorf("got %+v, want one level", l)
		}
	}
}

func TestMalformedLevelsAreRefused(t *testing.T) {
	for _, l := range []Levels{{Sizes: []int{4, 8}, Logs: []float64{1}}, {Sizes: []int{4, 4}, Logs: []float64{1, 2}}} {
		if l.Check() == nil {
			t.Errorf("%+v passes", l)
		}
	}
}

func path(order int) *graph.Pattern {
	var edges []graph.PatternEdge
	for u := range order - 1 {
		edges = append(edges, graph.PatternEdge{From: u, To: u + 1})
	}
	return pattern(false, order, edges...)
}
