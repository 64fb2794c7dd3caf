package nn

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func randomMatrix(r *rand.Rand, rows, cols int) *Matrix {
	return &new(Params).New(rows, cols, 1, r).Value
}

func TestEveryOperationMatchesFiniteDifferences(t *testing.T) {
	var sparse Sparse
	sparse.Reset(4)
	for _, term := range [][3]int{{0, 1, 1}, {0, 2, 2}, {3, 1, -1}, {2, 4, 1}} {
		sparse.Add(term[0], term[1], float32(term[2]))
	}
	pool := Sparse{Rows: 4, to: []int32{0, 0, 0, 1, 3, 3}, from: []int32{1, 2, 4, 2, 0, 1}, weight: []float32{1, 2, 1, 3, 1, 5}}
	classes := []int{0, 7, 3, 3, 15}
	tests := map[string]func(x *Node, ps *Params, r *rand.Rand) *Node{
		"linear":        func(x *Node, ps *Params, r *rand.Rand) *Node { return ps.NewLinear(16, 11, r).Of(x) },
		"linear relu":   func(x *Node, ps *Params, r *rand.Rand) *Node { return ps.NewLinear(16, 24, r).ReLU(x) },
		"product":       func(x *Node, ps *Params, r *rand.Rand) *Node { return MatMul(x, ps.New(16, 3, 1, r).Node()) },
		"add":           func(x *Node, ps *Params, r *rand.Rand) *Node { return AddScaled(x, -2, ps.New(5, 16, 1, r).Node()) },
		"relu":          func(x *Node, _ *Params, _ *rand.Rand) *Node { return ReLU(x) },
		"tanh":          func(x *Node, _ *Params, _ *rand.Rand) *Node { return Tanh(x) },
		"sparse":        func(x *Node, _ *Params, _ *rand.Rand) *Node { return sparse.Of(x) },
		"cross-entropy": func(x *Node, _ *Params, _ *rand.Rand) *Node { return CrossEntropy(x, &classes) },
		"leaky relu":    func(x *Node, _ *Params, _ *rand.Rand) *Node { return LeakyReLU(x, 0.2) },
		"join":          func(x *Node, ps *Params, r *rand.Rand) *Node { return Join(x, ps.New(5, 3, 1, r).Node()) },
		"scale":         func(x *Node, ps *Params, r *rand.Rand) *Node { return Scale(x, ps.New(1, 1, 1, r).Node()) },
		"fixed":         func(x *Node, _ *Params, r *rand.Rand) *Node { return new(Params).NewLinear(16, 8, r).Fixed(x) },
		"log-sum": func(x *Node, ps *Params, r *rand.Rand) *Node {
			return pool.LogSum(pool.Sources(Score(x, ps.New(1, 16, 1, r).Node())))
		},
		"attend": func(x *Node, ps *Params, r *rand.Rand) *Node {
			return pool.Attend(x, Tanh(Add(pool.Sources(ps.New(5, 1, 1, r).Node()), pool.Targets(ps.New(4, 1, 1, r).Node()))))
		},
		"normalise": func(x *Node, _ *Params, _ *rand.Rand) *Node { return Normalise(Times(x, 3)) },
		"dots":      func(x *Node, ps *Params, r *rand.Rand) *Node { return Dots(x, ps.New(5, 16, 1, r).Node()) },
		"log of sum": func(x *Node, ps *Params, r *rand.Rand) *Node {
			return LogOfSum(Terms{&pool, x}, Terms{&pool, ps.New(5, 16, 3, r).Node()})
		},
		"shared values": func(x *Node, ps *Params, r *rand.Rand) *Node {
			layer := ps.NewLinear(16, 16, r)
			h := Tanh(layer.Of(x))
			return Add(Add(h, h), layer.Of(Add(h, x)))
		},
	}
	for name, build := range tests {
		t.Run(name, func(t *testing.T) {
			r, ps := testkit.Rand(1), new(Params)
			out := build(ps.New(5, 16, 1, r).Node(), ps, r)
			if err := CheckGradients(Huber(out, randomMatrix(r, 20, 20), 1), ps); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestLogOfSumKeepsColumnsApartBeyondTheRangeOfFloat32(t *testing.T) {
	s := Sparse{Rows: 2, to: []int32{0, 0}, from: []int32{0, 1}, weight: []float32{1, 2}}
	out := LogOfSum(Terms{&s, Input(&Matrix{Rows: 2, Cols: 3, Data: []float32{200, 0, 1e9, 200, -80, -80}})})
	m, err := Compile(out)
	if err != nil {
		t.Fatal(err)
	}
	if err := m.Run(); err != nil {
		t.Fatal(err)
	}
	for i, want := range []float64{200 + math.Log(3), math.Ln2, highestLog, 0, 0, 0} {
		if got := float64(out.Value().Data[i]); !(math.Abs(got-want) < 1e-4) {
			t.Errorf("entry %d is %g, want %g", i, got, want)
		}
	}
}

type wrongGradient struct{ relu }

func (wrongGradient) Backward(dIn []*Matrix, dOut, _ *Matrix, _ []*Matrix) {
	Axpy(dIn[0].Data, 1, dOut.Data)
}

func TestCheckGradientsNoticesAWrongGradient(t *testing.T) {
	r, ps := testkit.Rand(1), new(Params)
	loss := Huber(Apply(wrongGradient{}, ps.New(3, 3, 1, r).Node()), randomMatrix(r, 3, 3), 1)
	if CheckGradients(loss, ps) == nil {
		t.Error("a wrong gradient passed")
	}
}

func TestDropoutKeepsTheMeanAndMasksTheGradientAlike(t *testing.T) {
	r := testkit.Rand(1)
	x := new(Params).New(100, 100, 0, nil)
	for i := range x.Value.Data {
		x.Value.Data[i] = 1
	}
	out := Dropout(x.Node(), 0.25, r)
	var target Matrix
	target.Reset(100, 100)
	m, err := CompileTraining(Huber(out, &target, 10))
	if err != nil {
		t.Fatal(err)
	}
	if err := m.Run(); err != nil {
		t.Fatal(err)
	}
	var mean float64
	for i, y := range out.Value().Data {
		mean += float64(y) / 1e4
		if want := y / 10 / 1e4 / 0.75; math.Abs(float64(x.Grad.Data[i]-want)) > 1e-9 {
			t.Fatalf("entry %d has the gradient %g, want %g", i, x.Grad.Data[i], want)
		}
	}
	if math.Abs(mean-1) > 0.03 {
		t.Errorf("the mean is %g", mean)
	}
}

// fitProduct trains on batches of changing size, and returns the weights and the last loss.
func fitProduct() ([]float32, float32, error) {
	r, ps := testkit.Rand(1), new(Params)
	var x, y Matrix
	loss := Huber(ps.NewLinear(32, 1, r).Of(ps.NewLinear(2, 32, r).ReLU(Input(&x))), &y, 1)
	m, err := CompileTraining(loss)
	if err != nil {
		return nil, 0, err
	}
	adam := NewAdam(ps)
	adam.Clip = 1
	const steps = 400
	for step := range steps {
		x.CopyFrom(randomMatrix(r, 20+r.IntN(20), 2))
		y.Resize(x.Rows, 1)
		for i := range y.Data {
			y.Data[i] = x.Row(i)[0] * x.Row(i)[1]
		}
		if err := m.Run(); err != nil {
			return nil, 0, err
		}
		adam.Step(0.03 * Schedule(float64(step)/steps))
	}
	return ps.Weights(nil), loss.Value().Data[0], nil
}

func TestConcurrentTrainingsLearnAndAgree(t *testing.T) {
	var weights [4][]float32
	var group sync.WaitGroup
	for i := range weights {
		group.Go(func() {
			w, loss, err := fitProduct()
			if err != nil || loss > 1e-3 {
				t.Errorf("loss %g, error %v", loss, err)
			}
			weights[i] = w
		})
	}
	group.Wait()
	for _, w := range weights {
		if !slices.Equal(w, weights[0]) {
			t.Error("the same seed gave other weights")
		}
	}
}

func TestAWrongShapeIsAnError(t *testing.T) {
	r := testkit.Rand(1)
	m, err := Compile(MatMul(Input(randomMatrix(r, 2, 3)), Input(randomMatrix(r, 4, 2))))
	if err != nil {
		t.Fatal(err)
	}
	if err := m.Run(); err == nil || !strings.Contains(err.Error(), "2×3 by 4×2") {
		t.Errorf("got %v", err)
	}
}

func TestFloatsSurviveJSON(t *testing.T) {
	want := Floats(randomMatrix(testkit.Rand(1), 1, 9).Data)
	text, err := json.Marshal(want)
	if err != nil {
		t.Fatal(err)
	}
	var got Floats
	if err := json.Unmarshal(text, &got); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}
