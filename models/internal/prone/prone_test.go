package prone

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// communities returns a graph in which most edges join labels 2i and 2i+1.
func communities(tb testing.TB, order, labels int) *graph.Graph {
	tb.Helper()
	r := testkit.Rand(1)
	var b graph.Builder
	for v := range order {
		b.AddVertex("", fmt.Sprint(v%labels))
	}
	for i := range 4 * order {
		u, v := r.IntN(order), r.IntN(order)
		if i%10 != 0 {
			v += (u%labels ^ 1) - v%labels
		}
		b.AddEdge(graph.Vertex(u), graph.Vertex(v), "")
	}
	g, _, err := b.Build()
	if err != nil {
		tb.Fatal(err)
	}
	return g
}

func TestAChangedGraphIsEmbeddedAsIfBuiltFromScratch(t *testing.T) {
	for seed := range 20 {
		r := testkit.Rand(seed)
		changed := testkit.Change(r, testkit.Shape{Directed: seed%2 == 0, VertexLabels: 3, Degree: 1}.Graph(r, 20), 5*seed)
		got, err := Labels(t.Context(), changed, 4, 1)
		want, wantErr := Labels(t.Context(), testkit.Rebuilt(changed), 4, 1)
		if err != nil || wantErr != nil || !slices.Equal(got.Data, want.Data) {
			t.Fatalf("seed %d: got %v, %v; want %v, %v", seed, got, err, want, wantErr)
		}
	}
}

func TestJoinedLabelsLieClose(t *testing.T) {
	vectors, err := Labels(t.Context(), communities(t, 400, 8), 16, 1)
	if err != nil {
		t.Fatal(err)
	}
	for a := range 8 {
		for b := range 8 {
			if a/2 != b/2 && nn.Dot(vectors.Row(a), vectors.Row(b)) >= nn.Dot(vectors.Row(a), vectors.Row(a^1)) {
				t.Errorf("label %d is nearer to %d than to its partner", a, b)
			}
		}
	}
}

func TestTheFilterIsTheMatrixExponential(t *testing.T) {
	a := augmented{communities(t, 24, 4)}
	n := a.order()
	loops, shifted := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for i := range n {
		loops.Set(i, i, 1)
		a.neighbors(i, func(j int) { loops.Set(i, j, 1) })
	}
	identity := func(i, j int) float64 { return float64(1 - min(1, max(i-j, j-i))) }
	shifted.Apply(func(i, j int, x float64) float64 { return identity(i, j)*(1-filterCentre) - x/float64(a.degree(i)+1) }, loops)
	var exponent, filter, want mat.Dense
	exponent.Mul(shifted, shifted)
	exponent.Apply(func(i, j int, x float64) float64 { return -filterWidth * (x/2 - identity(i, j)) }, &exponent)
	filter.Exp(&exponent)
	filter.Apply(func(i, j int, x float64) float64 { return identity(i, j) - x }, &filter)
	want.Mul(loops, &filter)

	var x nn.Matrix
	x.Reset(n, n)
	for i := range n {
		x.Row(i)[i] = 1
	}
	var got, used nn.Matrix
	used.CopyFrom(&x)
	err := a.propagate(t.Context(), &used, &got)
	if err != nil {
		t.Fatal(err)
	}
	for i, entry := range got.Data {
		if math.Abs(float64(entry)-want.At(i/n, i%n)) > 1e-4 {
			t.Fatalf("entry %d is %g, want %g", i, entry, want.At(i/n, i%n))
		}
	}
}

func BenchmarkLabels(b *testing.B) {
	for _, order := range []int{20_000, 200_000} {
		b.Run(fmt.Sprint(order), func(b *testing.B) {
			g := communities(b, order, 20)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Labels(b.Context(), g, 32, 1); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
