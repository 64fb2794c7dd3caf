package neursc

import (
	"cmp"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// adjacency holds each vertex's neighbours, without directions or edge labels.
type adjacency struct {
	starts []int
	to     []int32
}

func (a *adjacency) around(v int32) []int32 { return a.to[a.starts[v]:a.starts[v+1]] }

// substructure is the subgraph that all candidates induce, with its vertices numbered from 0.
type substructure struct {
	adjacency
	vertices []graph.Vertex
	// roles lists the query vertices that each vertex is a candidate of.
	roles adjacency
}

func induce(g *graph.Graph, sets [][]graph.Vertex) *substructure {
	s := &substructure{adjacency: adjacency{starts: []int{0}}}
	// number first counts a vertex's roles, and then holds 1 more than its number.
	number, roles := make([]int32, g.Order()), 0
	for _, set := range sets {
		for _, v := range set {
			number[v]++
		}
	}
	for v, count := range number {
		if count > 0 {
			roles += int(count)
			s.vertices, s.roles.starts = append(s.vertices, graph.Vertex(v)), append(s.roles.starts, roles)
			number[v] = int32(len(s.vertices))
		}
	}
	s.roles.starts, s.roles.to = append(s.roles.starts, roles), make([]int32, roles)
	for u, set := range slices.Backward(sets) {
		for _, v := range set {
			start := &s.roles.starts[number[v]-1]
			*start--
			s.roles.to[*start] = int32(u)
		}
	}
	for _, v := range s.vertices {
		around := g.Out(v)
		if g.Directed() {
			around = slices.Concat(around, g.In(v))
			slices.Sort(around)
			around = slices.Compact(around)
		}
		for _, x := range around {
			if number[x] > 0 {
				s.to = append(s.to, number[x]-1)
			}
		}
		s.starts = append(s.starts, len(s.to))
	}
	return s
}

// components returns, largest first, the connected parts that have the given number of vertices and a candidate for each query vertex.
func (s *substructure) components(order, fewest int) (parts [][]int32) {
	queue, reached, lastPart := make([]int32, 0, len(s.vertices)), make([]bool, len(s.vertices)), make([]int, order)
	for first := range int32(len(s.vertices)) {
		if reached[first] {
			continue
		}
		start, served := len(queue), 0
		queue, reached[first] = append(queue, first), true
		for at := start; at < len(queue); at++ {
			for _, u := range s.roles.around(queue[at]) {
				if lastPart[u] != start+1 {
					lastPart[u] = start + 1
					served++
				}
			}
			for _, x := range s.around(queue[at]) {
				if !reached[x] {
					queue, reached[x] = append(queue, x), true
				}
			}
		}
		if served == order && len(queue)-start >= fewest {
			parts = append(parts, queue[start:])
		}
	}
	slices.SortStableFunc(parts, func(a, b []int32) int { return cmp.Compare(len(b), len(a)) })
	return parts
}

// run returns the i-th of n runs of nearly equal length.
func run[T any](items []T, i, n int) []T { return items[i*len(items)/n : (i+1)*len(items)/n] }

// maxComponents is the most components that the network reads for one query.
const maxComponents = 32

// sample keeps the largest components, and one from each run of the rest. Weights says how many each stands for.
func sample(parts [][]int32) (kept [][]int32, weights []int) {
	const largest = maxComponents / 2
	for i := range min(len(parts), maxComponents) {
		alike := parts[i : i+1]
		if i >= largest && len(parts) > maxComponents {
			alike = run(parts[largest:], i-largest, maxComponents-largest)
		}
		kept, weights = append(kept, alike[len(alike)/2]), append(weights, len(alike))
	}
	return kept, weights
}
