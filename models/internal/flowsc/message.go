package flowsc

import (
	"math"
	"math/rand/v2"

	"github.com/countercheck/countercheck/models/internal/nn"
)

// apart is the logarithm of what a code adds, at first, to the channels of other codes.
const apart = -80

// states holds a vector and the logarithm of a size for each row of a side, and the row's features.
type states struct{ vectors, sizes, features *nn.Node }

// message is the linear map from a state to the logarithms of its terms in a sum.
type message struct {
	// ofRest reads the features and the size. Raw holds the result for the raw state of each code.
	ofVector, ofRest, raw *nn.Param
}

// newMessage begins with a channel for each code in the layer below, and one for each code in the own layer. The rest are mixed.
func newMessage(ps *nn.Params, width, channels int, r *rand.Rand) message {
	m := message{ps.New(width, channels, 1/math.Sqrt(float64(width)), r), ps.New(featureCount+1, channels, 0, nil), ps.New(codes, channels, 0, nil)}
	m.ofVector.Muon = true
	m.ofRest.NoDecay, m.raw.NoDecay = true, true
	if r == nil {
		return m
	}
	for code := range codes {
		below, raw := m.ofRest.Value.Row(code), m.raw.Value.Row(code)
		for c := range 2 * codes {
			below[c], raw[c] = apart, apart
		}
		below[code], raw[codes+code] = 0, 0
		m.ofRest.Value.Row(featureCount)[code] = 1
	}
	for i := range width {
		clear(m.ofVector.Value.Row(i)[:2*codes])
	}
	return m
}

// sum returns the logarithms of each row's sum. Below is nil in the deepest layer.
func (m message) sum(s *side, below *states) *nn.Node {
	beside := nn.Terms{Map: &s.beside, Logs: m.raw.Node()}
	if below == nil {
		return nn.LogOfSum(beside)
	}
	logs := nn.Add(nn.MatMul(below.vectors, m.ofVector.Node()), nn.MatMul(nn.Join(below.features, below.sizes), m.ofRest.Node()))
	return nn.LogOfSum(beside, nn.Terms{Map: &s.below, Logs: logs})
}
