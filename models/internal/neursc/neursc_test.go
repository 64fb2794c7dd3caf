package neursc

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/models/internal/nn"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func randomBatch(t *testing.T, r *rand.Rand) (inputs []*Input) {
	t.Helper()
	shape := testkit.Shape{VertexLabels: 3, EdgeLabels: 1, Degree: 3}
	g := shape.Graph(r, 30)
	for len(inputs) < 3 {
		if in := must(Encode(t.Context(), g, shape.Pattern(r, 2+len(inputs)), graph.Mono, LabelsOf(g), 100)); in != nil {
			inputs = append(inputs, in)
		}
	}
	return inputs
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	for _, basic := range []bool{true, false} {
		r := testkit.Rand(1)
		n := must(NewNetwork(8, basic, 0, r))
		// A bias of zero behind dead units would lie exactly on a ReLU's kink.
		moved := n.params.Weights(nil)
		for i := range moved {
			moved[i] += float32(r.NormFloat64() / 20)
		}
		if err := n.params.SetWeights(moved); err != nil {
			t.Fatal(err)
		}
		must(n.Learn(randomBatch(t, r), []float64{3, -1, 2}))
		if !basic {
			// Clipped weights would make the critic's part of the gradients too small to check.
			weights := n.critic.params.Weights(nil)
			for i := range weights {
				weights[i] = float32(r.NormFloat64() / 2)
			}
			if err := n.critic.params.SetWeights(weights); err != nil {
				t.Fatal(err)
			}
			if err := nn.CheckGradients(n.critic.loss, &n.critic.params); err != nil {
				t.Errorf("the critic: %v", err)
			}
		}
		if err := nn.CheckGradients(n.loss, &n.params); err != nil {
			t.Errorf("basic = %v: %v", basic, err)
		}
	}
}

func TestTheCriticLearnsToTellTheSidesApartWithinItsBounds(t *testing.T) {
	r := testkit.Rand(1)
	n, inputs := must(NewNetwork(8, false, 0, r)), randomBatch(t, r)
	var gaps []float32
	for range 40 {
		must(n.Learn(inputs, []float64{3, 1, 2}))
		gaps = append(gaps, -n.critic.loss.Value().Data[0])
	}
	weights := n.critic.params.Weights(nil)
	if last := gaps[len(gaps)-1]; last < 5*max(gaps[0], -gaps[0]) || slices.Max(weights) > criticBound || slices.Min(weights) < -criticBound {
		t.Errorf("the gap went from %g to %g, with weights from %g to %g", gaps[0], last, slices.Min(weights), slices.Max(weights))
	}
}

// cycles returns a graph of n separate cycles.
func cycles(n, length int) *graph.Graph {
	var b graph.Builder
	for range n * length {
		b.AddVertex("", "")
	}
	for v := range n * length {
		b.AddEdge(graph.Vertex(v), graph.Vertex(v-v%length+(v+1)%length), "")
	}
	g, _, err := b.Build()
	return must(g, err)
}

func TestBoundsChangeNothingWhereAllIsAlike(t *testing.T) {
	p := must(graph.NewPattern("path", false, make([]graph.PatternVertex, 3), []graph.PatternEdge{{From: 0, To: 1}, {From: 1, To: 2}}))
	n := must(NewNetwork(8, false, 0, testkit.Rand(1)))
	encode := func(g *graph.Graph, rows int) *Input {
		return must(Encode(t.Context(), g, p, graph.Mono, LabelsOf(g), rows))
	}
	inputs := []*Input{encode(cycles(1, 5), 100), encode(cycles(1024, 5), 100), encode(cycles(1, 3000), 3000), encode(cycles(1, 3000), 70)}
	logs := must(n.Predict(inputs))
	if len(inputs[1].ends) != maxComponents || math.Abs(logs[1]-logs[0]-10) > 1e-3 {
		t.Errorf("one component gives %g, and %d that stand for 1024 give %g", logs[0], len(inputs[1].ends), logs[1])
	}
	if len(inputs[3].data) != 70 || math.Abs(logs[3]-logs[2]) > 1e-3 {
		t.Errorf("all rows give %g, and %d give %g", logs[2], len(inputs[3].data), logs[3])
	}
}

func TestAComponentSmallerThanTheQueryIsLeftOutUnlessVerticesMayRepeat(t *testing.T) {
	g := cycles(4, 3)
	p := must(graph.NewPattern("path", false, make([]graph.PatternVertex, 4), []graph.PatternEdge{{From: 0, To: 1}, {From: 1, To: 2}, {From: 2, To: 3}}))
	if mono, homo := must(Encode(t.Context(), g, p, graph.Mono, nil, 100)), must(Encode(t.Context(), g, p, graph.Homo, nil, 100)); mono != nil || len(homo.ends) != 4 {
		t.Errorf("got %v and %v", mono, homo.ends)
	}
}
