// Package shape finds the queries that are copies of one another.
//
// Two queries have the same shape if renumbering the vertices turns one into the
// other, with its labels and directions. The wildcard is a label like any other.
// Copies have the same count in every graph, so they are one piece of evidence.
// Hashes only rule pairs out: two queries are grouped once a renumbering is found and checked.
package shape

import (
	"slices"

	"github.com/countercheck/countercheck/internal/splitmix"
)

// Query is a query as plain values. Its vertices are the positions in Labels.
type Query struct {
	Directed bool
	Labels   []string
	// Edges lists each edge once.
	Edges []Edge
}

// Edge joins two positions in a query's Labels.
type Edge struct {
	From, To int
	Label    string
}

// Group returns, for each query, the position of the first one of the same shape.
// It takes time about linear in the number of queries, also if they are regular.
func Group(queries []Query) []int {
	type fineKey struct{ hash, fine uint64 }
	firsts := make([]int, len(queries))
	refined := make([]coloured, len(queries))
	firstWithHash, others := map[uint64]int{}, map[fineKey][]int{}
	for i, q := range queries {
		c := colour(q)
		first, seen := firstWithHash[c.hash]
		switch {
		case !seen:
			first, firstWithHash[c.hash] = i, i
		case !isomorphic(c, refined[first]):
			key := fineKey{c.hash, c.fineHash()}
			if at := slices.IndexFunc(others[key], func(j int) bool { return isomorphic(c, refined[j]) }); at >= 0 {
				first = others[key][at]
			} else {
				first, others[key] = i, append(others[key], i)
			}
		}
		if firsts[i] = first; first == i {
			refined[i] = c
		}
	}
	return firsts
}

// Hash is equal for queries of one shape, and for the few others that colour refinement
// cannot tell apart, such as regular ones. Splits follow from it, so its values must never change.
func (q Query) Hash() uint64 { return colour(q).hash }

// FineHash is equal for queries of one shape, and unlike Hash differs between nearly all regular ones.
func (q Query) FineHash() uint64 { return colour(q).fineHash() }

// fineHash singles out each vertex of one class in turn.
func (c coloured) fineHash() uint64 {
	hash := c.hash
	if class, found := c.smallestClass(); found {
		for _, v := range c.verticesOf(class) {
			hash += splitmix.Mix(c.singleOut(v).hash)
		}
	}
	return hash
}
