package topk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// instance is a small problem with its answer by brute force.
type instance struct {
	name   string
	g      *graph.Graph
	p      *graph.Pattern
	edge   int
	values map[graph.Edge]int64
}

// instances covers one to three labels, directions, edge labels and wildcards.
var instances = sync.OnceValue(func() []instance {
	var all []instance
	for seed := range 300 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p := shape.Graph(r, 6+r.IntN(4)), shape.Pattern(r, 2+r.IntN(5))
		for edge := range p.Edges() {
			all = append(all, instance{fmt.Sprintf("seed %d, edge %d", seed, edge), g, p, edge, testkit.PerturbationValues(g, p, edge)})
		}
	}
	return all
})

func (in instance) top(tb testing.TB, o Options) Result {
	tb.Helper()
	result, err := Top(tb.Context(), in.g, in.p, in.edge, o)
	if err != nil {
		tb.Fatalf("%s, %s: %v", in.name, o.Method, err)
	}
	return result
}

func (in instance) methods(sampled bool) []Method {
	return slices.DeleteFunc(Methods(), func(m Method) bool { return m.Sampled() != sampled || !m.Applies(Connected(in.p, in.edge)) })
}

func (in instance) ranked() []graph.Edge {
	return slices.SortedFunc(maps.Keys(in.values), func(a, b graph.Edge) int {
		return cmp.Or(cmp.Compare(in.values[b], in.values[a]), cmp.Compare(packEdge(a), packEdge(b)))
	})
}

func describe(g *graph.Graph, values []Value) []string {
	var texts []string
	for _, v := range values {
		texts = append(texts, fmt.Sprintf("%s-%s:%v", g.ID(v.From), g.ID(v.To), v.Exact))
	}
	return texts
}

func TestExactMethodsEqualBruteForce(t *testing.T) {
	for _, in := range instances() {
		var want []string
		for _, e := range in.ranked() {
			want = append(want, fmt.Sprintf("%d-%d:%d", e.From, e.To, in.values[e]))
		}
		for _, method := range in.methods(false) {
			for _, k := range []int{1, 3, 1000} {
				result := in.top(t, Options{Method: method, K: k})
				if got := describe(in.g, result.Values); result.Estimated || !slices.Equal(got, want[:min(k, len(want))]) {
					t.Fatalf("%s, %s, k = %d:\ngot  %v\nwant %v", in.name, method, k, got, want)
				}
			}
		}
	}
}

func TestValuesAddUpToTheChangeInCount(t *testing.T) {
	type addition struct {
		from, to graph.Vertex
		label    string
	}
	for seed := range 60 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		shape.Wildcards = shape.Wildcards && shape.EdgeLabels == 1 // else a wildcard takes only one of the labels
		g, p := shape.Graph(r, 8), shape.Pattern(r, 2+r.IntN(4))
		sums := map[addition]int64{}
		for edge := range p.Edges() {
			result := instance{g: g, p: p, edge: edge}.top(t, Options{K: 1000})
			for _, v := range result.Values {
				sums[addition{v.From, v.To, result.Label}] += v.Exact.Int64()
			}
		}
		for a, sum := range sums {
			known, label := g.WithEdgeLabel(a.label)
			attacked, err := known.With(graph.Edge{From: a.from, To: a.to, Label: label})
			if err != nil {
				t.Fatal(err)
			}
			if want := testkit.Count(attacked, p, graph.Mono) - testkit.Count(g, p, graph.Mono); sum != want {
				t.Fatalf("seed %d, edge %v: values add up to %d, the count rises by %d", seed, a, sum, want)
			}
		}
	}
}

func TestExactMethodsOnYeast(t *testing.T) {
	rows := testkit.Expected(t, "topk_yeast.tsv")
	g, _, err := datasets.ReadGraph(t.Context(), testkit.Data(t, "yeast", "yeast.graph"), datasets.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		queries, _, err := datasets.ReadQueries(t.Context(), []string{testkit.Data(t, "yeast", "queries", row[0])}, datasets.Options{})
		if err != nil {
			t.Fatal(err)
		}
		in := instance{name: row[0], g: g, p: queries[0]}
		if in.edge = edgeBetween(in.p, row[2], row[1]); in.edge < 0 || Connected(in.p, in.edge) != (row[3] == "connected") {
			t.Fatalf("%v: no such edge, or the wrong case", row)
		}
		for _, method := range in.methods(false) {
			all, sum := in.top(t, Options{Method: method, K: math.MaxInt32}).Values, new(big.Int)
			for _, v := range all {
				sum.Add(sum, v.Exact)
			}
			top := describe(g, in.top(t, Options{Method: method, K: 5}).Values)
			if got := []string{fmt.Sprint(len(all)), sum.String(), strings.Join(top, " ")}; !slices.Equal(got, row[4:]) {
				t.Errorf("%s, %s:\ngot  %v\nwant %v", row[0], method, got, row[4:])
			}
		}
	}
}

func TestBoundsEncloseEveryValue(t *testing.T) {
	loose := 0
	for _, in := range instances() {
		pr := newProblem(in.g, in.p, in.edge, Options{K: 1})
		if err := pr.filter(t.Context()); err != nil || Connected(in.p, in.edge) || pr.space.Empty() {
			continue
		}
		s := newIESearch(t.Context(), pr)
		for pair := range in.g.Order() * in.g.Order() {
			a, b := graph.Vertex(pair/in.g.Order()), graph.Vertex(pair%in.g.Order())
			if !pr.missing(a, b) {
				continue
			}
			c := s.candidate(a, b)
			value := uint64(in.values[c.edge])
			if c.lower.low > value || c.upper.low < value || s.lowerIsExact() && c.lower.low != value {
				t.Fatalf("%s: %+v does not enclose %d", in.name, c, value)
			}
			if c.lower.low < value && value < c.upper.low {
				loose++
			}
		}
	}
	if loose == 0 {
		t.Error("no instance had overlaps")
	}
}

func TestLookAheadVisitsNoMoreStatesThanJoint(t *testing.T) {
	saved := int64(0)
	for _, in := range instances() {
		if Connected(in.p, in.edge) {
			joint, ahead := in.top(t, Options{Method: Joint, K: 1}).States, in.top(t, Options{Method: LookAhead, K: 1}).States
			if saved += joint - ahead; ahead > joint {
				t.Fatalf("%s: %d states against %d", in.name, ahead, joint)
			}
		}
	}
	if saved == 0 {
		t.Error("looking ahead never saved a state")
	}
}

// The budget of 12 makes RWC-H cut its enumeration short and leaves RWD-W with poor weights; neither may bias the mean.
func TestSamplersConvergeOnTheExactValues(t *testing.T) {
	tried := map[Method]int{}
	for _, in := range instances() {
		if len(in.values) == 0 || in.values[in.ranked()[0]] < 4 {
			continue
		}
		for _, method := range in.methods(true) {
			if tried[method]++; tried[method] <= 8 {
				checkMean(t, in, method, 12, 1500)
				checkMean(t, in, method, 2000, 40)
			}
		}
	}
	if len(tried) != 4 {
		t.Errorf("tried only %v", tried)
	}
}

func checkMean(t *testing.T, in instance, method Method, samples int64, runs int) {
	t.Helper()
	best := in.ranked()[0]
	var sum, squares float64
	for seed := range uint64(runs) {
		result := in.top(t, Options{Method: method, K: 1000, Samples: samples, Seed: seed})
		if !result.Estimated || result.Samples > samples {
			t.Fatalf("%s, %s: %+v", in.name, method, result)
		}
		for _, v := range result.Values {
			e := graph.Edge{From: v.From, To: v.To, Label: best.Label}
			if v.Exact != nil || in.values[e] == 0 {
				t.Fatalf("%s, %s: %+v is marked exact or has no embedding", in.name, method, v)
			}
			if e == best {
				sum, squares = sum+v.Approx, squares+v.Approx*v.Approx
			}
		}
	}
	mean, want := sum/float64(runs), float64(in.values[best])
	standardError := math.Sqrt(max(0, squares/float64(runs)-mean*mean) / float64(runs))
	if math.Abs(mean-want) > 5*standardError+1e-9 || samples > 1000 && math.Abs(mean-want) > 0.2*want {
		t.Errorf("%s, %s, %d samples: mean %v ± %v, want %v", in.name, method, samples, mean, standardError, want)
	}
}

// hardInstance has far too many embeddings to enumerate. Its edge 0 lies on a cycle and its edge 3 does not.
func hardInstance(edge int) instance {
	edges := []graph.PatternEdge{{From: 0, To: 1}, {From: 0, To: 2}}
	for u := 2; u < 24; u++ {
		edges = append(edges, graph.PatternEdge{From: u - 1, To: u})
	}
	p, _ := graph.NewPattern("hard", false, make([]graph.PatternVertex, 24), edges)
	return instance{g: testkit.Shape{}.Graph(testkit.Rand(2), 200), p: p, edge: edge}
}

func TestTimeBudgetGivesEstimates(t *testing.T) {
	for _, in := range []instance{hardInstance(0), hardInstance(3)} {
		for _, method := range in.methods(true) {
			if result := in.top(t, Options{Method: method, K: 3, Duration: 5 * time.Millisecond}); !result.Estimated || result.Samples == 0 {
				t.Errorf("%s: %+v", method, result)
			}
		}
	}
}

func TestCancellationStopsThePapersMethods(t *testing.T) {
	for _, in := range []instance{hardInstance(0), hardInstance(3)} {
		for _, method := range append(in.methods(true), in.methods(false)[1:]...) {
			ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
			_, err := Top(ctx, in.g, in.p, in.edge, Options{Method: method, K: 3, Samples: 1 << 50})
			if cancel(); !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("%s: %v", method, err)
			}
		}
	}
}

func TestMemoryBudgetGivesAClearError(t *testing.T) {
	g := testkit.Shape{}.Graph(testkit.Rand(2), 30)
	p, _ := graph.NewPattern("paw", false, make([]graph.PatternVertex, 4),
		[]graph.PatternEdge{{From: 0, To: 1}, {From: 1, To: 2}, {From: 0, To: 2}, {From: 2, To: 3}})
	for _, method := range Methods()[1:] {
		edge := 0
		if !method.Applies(true) {
			edge = 3
		}
		_, err := Top(t.Context(), g, p, edge, Options{Method: method, K: 3, Memory: 200})
		if !errors.Is(err, ErrMemory) || !strings.Contains(err.Error(), "use auto") {
			t.Errorf("%s: %v", method, err)
		}
	}
}

func TestWrongCaseNamesTheMethodsThatApply(t *testing.T) {
	p := hardInstance(0).p
	for _, c := range []struct {
		method Method
		edge   int
		want   string
	}{
		{IE, 0, "stays connected without its edge 0,1; use one of auto, relax, joint, lookahead, rwc, rwc-h"},
		{RWCH, 3, "falls apart without its edge 2,3; use one of auto, relax, probe, ie, rwd, rwd-w"},
		{"best", 0, `unknown method "best"`},
		{Auto, 99, "no edge number 99"},
	} {
		if err := (Options{Method: c.method, K: 1}).Check(p, c.edge); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.method, err, c.want)
		}
	}
}

func TestDensestSubgraphEqualsBruteForce(t *testing.T) {
	for seed := range 300 {
		p := testkit.Shape{}.Pattern(testkit.Rand(seed), 3+seed%9)
		density := func(set uint) float64 {
			edges := 0
			for _, e := range p.Edges() {
				edges += int(set >> e.From & (set >> e.To) & 1)
			}
			return float64(edges) / float64(bits.OnesCount(set))
		}
		var found uint
		for _, u := range densestSubgraph(relaxedNeighbors(p, -1)) {
			found |= 1 << u
		}
		for set := uint(1); set < 1<<p.Order(); set++ {
			if density(set) > density(found) {
				t.Fatalf("seed %d: %b is denser than %b", seed, set, found)
			}
		}
	}
}

func TestWideArithmeticEqualsBigIntegers(t *testing.T) {
	r := testkit.Rand(1)
	for range 1000 {
		a, b, c := r.Uint64()>>1, r.Uint64(), r.Uint64()
		var got Value
		product(a, b).plus(product(a, c)).minus(product(c, b)).fill(&got)
		x, y, z := new(big.Int).SetUint64(a), new(big.Int).SetUint64(b), new(big.Int).SetUint64(c)
		want := x.Mul(x, new(big.Int).Add(y, z))
		if want.Sub(want, y.Mul(y, z)); want.Sign() < 0 {
			want.SetInt64(0)
		}
		if got.Exact.Cmp(want) != 0 {
			t.Fatalf("got %v, want %v", got.Exact, want)
		}
	}
}

func edgeBetween(p *graph.Pattern, a, b string) int {
	return slices.IndexFunc(p.Edges(), func(e graph.PatternEdge) bool {
		from, to := p.Vertices()[e.From].ID, p.Vertices()[e.To].ID
		return from == a && to == b || from == b && to == a
	})
}
