package shape

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func renumbered(q Query, places []int) Query {
	other := Query{q.Directed, make([]string, len(q.Labels)), slices.Clone(q.Edges)}
	for u, label := range q.Labels {
		other.Labels[places[u]] = label
	}
	for i, e := range q.Edges {
		other.Edges[i].From, other.Edges[i].To = places[e.From], places[e.To]
	}
	return other
}

func shuffled(q Query, r *rand.Rand) Query {
	q = renumbered(q, r.Perm(len(q.Labels)))
	r.Shuffle(len(q.Edges), func(i, j int) { q.Edges[i], q.Edges[j] = q.Edges[j], q.Edges[i] })
	return q
}

// leastText is the least description of q under any numbering.
func leastText(q Query, places []int) (least string) {
	if len(places) == len(q.Labels) {
		q = renumbered(q, places)
		var edges []string
		for _, e := range q.Edges {
			if !q.Directed && e.From > e.To {
				e.From, e.To = e.To, e.From
			}
			edges = append(edges, string(rune('a'+e.From))+string(rune('a'+e.To))+e.Label)
		}
		slices.Sort(edges)
		return fmt.Sprint(q.Directed, q.Labels, edges)
	}
	for v := range q.Labels {
		if !slices.Contains(places, v) {
			if text := leastText(q, append(places, v)); least == "" || text < least {
				least = text
			}
		}
	}
	return least
}

func TestGroupsAreThoseOfBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	var queries []Query
	for range 500 {
		q, labels := Query{Directed: r.IntN(2) == 0}, []string{"0", "-1"}[:1+r.IntN(2)]
		edgeLabels, density := []string{"0", "x"}[:1+r.IntN(2)], r.Float64()
		for u := range 1 + r.IntN(5) {
			q.Labels = append(q.Labels, labels[r.IntN(len(labels))])
			for v := range u {
				for _, label := range edgeLabels {
					if r.Float64() < density {
						q.Edges = append(q.Edges, Edge{u, v, label})
					}
					if q.Directed && r.Float64() < density {
						q.Edges = append(q.Edges, Edge{v, u, label})
					}
				}
			}
		}
		queries = append(queries, q, shuffled(q, r))
	}
	for range 20 {
		queries = append(queries, regular(6, 3, r), regular(6, 2, r))
	}
	want := map[string]int{}
	for i, first := range Group(queries) {
		text := leastText(queries[i], nil)
		if _, seen := want[text]; !seen {
			want[text] = i
		}
		if first != want[text] {
			t.Fatalf("%v is grouped with %v, want %v", queries[i], queries[first], queries[want[text]])
		}
	}
}

func unlabelled(order int, joined func(u, v int) bool) Query {
	q := Query{Labels: make([]string, order)}
	for v := range order {
		for u := range v {
			if joined(u, v) {
				q.Edges = append(q.Edges, Edge{From: u, To: v})
			}
		}
	}
	return q
}

// regular pairs the ends of edges at random until the graph is simple.
func regular(order, degree int, r *rand.Rand) Query {
	for {
		edges := map[[2]int]bool{}
		for pair := range slices.Chunk(r.Perm(order*degree), 2) {
			edges[[2]int{slices.Min(pair) / degree, slices.Max(pair) / degree}] = true
		}
		if q := unlabelled(order, func(u, v int) bool { return edges[[2]int{u, v}] }); len(q.Edges) == order*degree/2 {
			return q
		}
	}
}

func countShapes(queries []Query) int {
	return len(slices.Compact(slices.Sorted(slices.Values(Group(queries)))))
}

// The numbers are those of OEIS A000088, A000273 and A005638.
func TestPublishedNumbersOfGraphs(t *testing.T) {
	var graphs, digraphs, cubic []Query
	for bits := range 1 << 15 {
		graphs = append(graphs, unlabelled(6, func(u, v int) bool { return bits>>(v*(v-1)/2+u)&1 == 1 }))
	}
	for bits := range 1 << 12 {
		q := Query{Directed: true, Labels: make([]string, 4)}
		for i := range 12 {
			if bits>>i&1 == 1 {
				q.Edges = append(q.Edges, Edge{From: i / 3, To: (i/3 + 1 + i%3) % 4})
			}
		}
		digraphs = append(digraphs, q)
	}
	r := rand.New(rand.NewPCG(2, 0))
	for range 3000 {
		cubic = append(cubic, regular(8, 3, r))
	}
	if got := []int{countShapes(graphs), countShapes(digraphs), countShapes(cubic)}; !slices.Equal(got, []int{156, 218, 6}) {
		t.Errorf("got %v shapes", got)
	}
}

func TestThousandsOfRegularQueries(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	var queries []Query
	for range 1000 {
		q := regular(24, 3, r)
		queries = append(queries, q, shuffled(q, r))
	}
	for i, first := range Group(queries) {
		if first != i-i%2 {
			t.Fatalf("query %d is grouped with %d", i, first)
		}
	}
}

// The rook's graph and Shrikhande's are strongly regular with the same parameters, so both hashes
// agree. Two leaves at each vertex multiply their symmetries by 2^16.
func TestQueriesThatNoHashTellsApart(t *testing.T) {
	withLeaves := func(steps ...[2]int) Query {
		return unlabelled(48, func(u, v int) bool {
			if v >= 16 {
				return u == v%16
			}
			return slices.Contains(steps, [2]int{(v/4 - u/4 + 4) % 4, (v - u) % 4})
		})
	}
	rook := withLeaves([2]int{0, 1}, [2]int{0, 2}, [2]int{0, 3}, [2]int{1, 0}, [2]int{2, 0}, [2]int{3, 0})
	shrikhande := withLeaves([2]int{0, 1}, [2]int{0, 3}, [2]int{1, 0}, [2]int{3, 0}, [2]int{1, 1}, [2]int{3, 3})
	if rook.FineHash() != shrikhande.FineHash() {
		t.Fatal("the hashes differ, so the search is not tested")
	}
	r := rand.New(rand.NewPCG(4, 0))
	ring := unlabelled(300, func(u, v int) bool { return v-u == 1 || v-u == 299 })
	clique := unlabelled(100, func(int, int) bool { return true })
	queries := []Query{rook, shrikhande, ring, clique}
	for _, q := range queries {
		queries = append(queries, shuffled(q, r))
	}
	if got := Group(queries); !slices.Equal(got, []int{0, 1, 2, 3, 0, 1, 2, 3}) {
		t.Errorf("got %v", got)
	}
}
