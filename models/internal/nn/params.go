package nn

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
)

// Param is a matrix of weights, with the gradient summed since the last step.
type Param struct {
	Value, Grad Matrix
	// Muon makes Adam move a hidden layer's matrix by the Muon rule, which often needs several times fewer epochs.
	Muon bool
	// NoDecay spares weights that Adam moves, and that should stay near their first values rather than near zero.
	NoDecay bool
}

// Node returns the parameter as a value in a computation.
func (p *Param) Node() *Node { return &Node{value: &p.Value, grad: &p.Grad} }

// Params holds a model's parameters in the order of their making. The zero value has none.
type Params struct{ list []*Param }

// New adds a parameter drawn uniformly from [-bound, bound]. With a nil r it is zero.
func (ps *Params) New(rows, cols int, bound float64, r *rand.Rand) *Param {
	p := new(Param)
	p.Value.Reset(rows, cols)
	p.Grad.Reset(rows, cols)
	if r != nil {
		for i := range p.Value.Data {
			p.Value.Data[i] = float32(bound * (2*r.Float64() - 1))
		}
	}
	ps.list = append(ps.list, p)
	return p
}

// Weights returns a copy of all values, appended to dst[:0].
func (ps *Params) Weights(dst []float32) []float32 {
	dst = dst[:0]
	for _, p := range ps.list {
		dst = append(dst, p.Value.Data...)
	}
	return dst
}

// SetWeights takes what Weights returned for parameters of the same shapes.
func (ps *Params) SetWeights(weights []float32) error {
	total := 0
	for _, p := range ps.list {
		total += len(p.Value.Data)
	}
	if total != len(weights) {
		return fmt.Errorf("%d weights for a network of %d", len(weights), total)
	}
	for _, p := range ps.list {
		weights = weights[copy(p.Value.Data, weights):]
	}
	return nil
}

// Floats is a slice that JSON holds exactly and compactly, as the base64 of its little-endian bytes.
type Floats []float32

// MarshalText encodes f.
func (f Floats) MarshalText() ([]byte, error) {
	raw, err := binary.Append(nil, binary.LittleEndian, []float32(f))
	return base64.StdEncoding.AppendEncode(nil, raw), err
}

// UnmarshalText decodes what MarshalText returned.
func (f *Floats) UnmarshalText(text []byte) error {
	raw, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil || len(raw)%4 != 0 {
		return errors.New("malformed weights")
	}
	*f = make(Floats, len(raw)/4)
	_, err = binary.Decode(raw, binary.LittleEndian, []float32(*f))
	return err
}

// Linear is a fully connected layer. W has a row for each input and B is one row.
type Linear struct{ W, B *Param }

// NewLinear adds a layer with weights within ±1/√in, as PyTorch draws them, and no bias yet.
// The kernels are fastest if out is a multiple of 8.
func (ps *Params) NewLinear(in, out int, r *rand.Rand) Linear {
	return Linear{ps.New(in, out, 1/math.Sqrt(float64(in)), r), ps.New(1, out, 0, nil)}
}

// Of returns x·W + B.
func (l Linear) Of(x *Node) *Node { return Apply(&linear{}, x, l.W.Node(), l.B.Node()) }

// ReLU returns max(0, x·W + B), in one step.
func (l Linear) ReLU(x *Node) *Node { return Apply(&linear{relu: true}, x, l.W.Node(), l.B.Node()) }

// Fixed returns x·W + B, and sends no gradient to W and B.
func (l Linear) Fixed(x *Node) *Node {
	return Apply(&linear{}, x, Input(&l.W.Value), Input(&l.B.Value))
}

// Clamp moves every weight into [-bound, bound].
func (ps *Params) Clamp(bound float32) {
	for _, p := range ps.list {
		for i, w := range p.Value.Data {
			p.Value.Data[i] = max(-bound, min(bound, w))
		}
	}
}
