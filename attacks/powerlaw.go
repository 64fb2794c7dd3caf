package attacks

import (
	"math"

	"github.com/countercheck/countercheck/graph"
)

// Nettack's test that a change of the degree distribution is unnoticeable.
const (
	tailMinDegree    = 2
	degreeTestCutoff = 0.004
)

// degreeTail is all that a power-law fit needs to know of the degrees from tailMinDegree up.
type degreeTail struct {
	count, logSum float64
}

func tailOf(g *graph.Graph) degreeTail {
	var t degreeTail
	for v := range graph.Vertex(g.Order()) {
		if degree := g.Degree(v); degree >= tailMinDegree {
			t.count++
			t.logSum += math.Log(float64(degree))
		}
	}
	return t
}

// raised returns the tail after a vertex of the given degree gains a neighbour.
func (t degreeTail) raised(degree int) degreeTail {
	switch {
	case degree >= tailMinDegree:
		t.logSum += math.Log1p(1 / float64(degree))
	case degree+1 == tailMinDegree:
		t.count++
		t.logSum += math.Log(tailMinDegree)
	}
	return t
}

// moved is raised for a step of 1, and its inverse for a step of -1.
func (t degreeTail) moved(degree, step int) degreeTail {
	if step > 0 {
		return t.raised(degree)
	}
	lost := degreeTail{}.raised(degree - 1)
	return degreeTail{t.count - lost.count, t.logSum - lost.logSum}
}

func (t degreeTail) logLikelihood() float64 {
	if t.count == 0 {
		return 0
	}
	alpha := 1 + t.count/(t.logSum-t.count*math.Log(tailMinDegree-0.5))
	return t.count*math.Log(alpha) + t.count*alpha*math.Log(tailMinDegree) - (alpha+1)*t.logSum
}

// likelihoodRatio is the statistic for the hypothesis that one power law gave both tails.
func (t degreeTail) likelihoodRatio(other degreeTail) float64 {
	both := degreeTail{t.count + other.count, t.logSum + other.logSum}
	return 2 * (t.logLikelihood() + other.logLikelihood() - both.logLikelihood())
}
