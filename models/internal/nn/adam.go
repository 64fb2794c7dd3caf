package nn

import "math"

const (
	beta1, beta2 = 0.9, 0.999
	adamEpsilon  = 1e-8
	// Anything smaller is set to zero. The weights and moments of a dead unit would
	// otherwise decay into denormal numbers, on which processors are many times slower.
	negligible = 1e-18
)

// Adam is the Adam optimiser with decoupled weight decay.
type Adam struct {
	// Decay shrinks each weight by this share of the rate at each step.
	Decay float64
	// Clip, if positive, is the largest norm of the whole gradient.
	Clip float64

	params       []*Param
	mean, square [][]float32
	steps        float64
	muon         muon
}

// NewAdam returns an optimiser for the parameters that ps holds now.
func NewAdam(ps *Params) *Adam {
	a := &Adam{params: ps.list}
	for _, p := range a.params {
		a.mean = append(a.mean, make([]float32, len(p.Value.Data)))
		a.square = append(a.square, make([]float32, len(p.Value.Data)))
	}
	return a
}

// adamStep holds one step's constants, in the order that the kernel reads them.
type adamStep struct {
	scale, beta1, rest1, beta2, rest2, epsilon, rate, keep, negligible float32
}

// Step moves the parameters against their gradients, and clears those.
func (a *Adam) Step(rate float64) {
	a.steps++
	unbias := math.Sqrt(1 - math.Pow(beta2, a.steps))
	s := adamStep{
		scale: a.clipping(), beta1: beta1, rest1: 1 - beta1, beta2: beta2, rest2: 1 - beta2,
		epsilon: float32(adamEpsilon * unbias), rate: float32(rate * unbias / (1 - math.Pow(beta1, a.steps))),
		negligible: negligible,
	}
	for i, p := range a.params {
		if s.keep = float32(1 - rate*a.Decay); p.NoDecay {
			s.keep = 1
		}
		if p.Muon {
			a.muon.update(p, a.mean[i], s.scale, rate, a.Decay)
		} else {
			adamUpdate(p.Value.Data, p.Grad.Data, a.mean[i], a.square[i], &s)
		}
	}
}

func (a *Adam) clipping() float32 {
	if a.Clip <= 0 {
		return 1
	}
	var squares float64
	for _, p := range a.params {
		squares += float64(Dot(p.Grad.Data, p.Grad.Data))
	}
	return float32(min(1, a.Clip/math.Sqrt(squares)))
}

// Schedule returns the share of the peak rate to use when the given share of training
// is done: it rises over the first 5% and then falls in a straight line to zero.
func Schedule(done float64) float64 {
	const warmup = 0.05
	return max(0, min(done/warmup, (1-done)/(1-warmup)))
}
