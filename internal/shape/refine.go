package shape

import (
	"slices"

	"github.com/countercheck/countercheck/internal/splitmix"
)

// coloured is a query with a colour for each vertex that no renumbering changes.
type coloured struct {
	Query
	edgeHashes []uint64
	colours    []uint64
	// hash covers the colours, whichever vertices have them.
	hash uint64
}

func colour(q Query) coloured {
	c := coloured{Query: q, edgeHashes: make([]uint64, len(q.Edges)), colours: make([]uint64, len(q.Labels))}
	for u, label := range q.Labels {
		c.colours[u] = splitmix.Text(0, label)
	}
	for i, e := range q.Edges {
		c.edgeHashes[i] = splitmix.Text(0, e.Label)
	}
	return c.refined()
}

// refined mixes each colour with those of the neighbours until no class divides any more.
func (c coloured) refined() coloured {
	var backward uint64
	if c.Directed {
		backward = 1
	}
	sorted := make([]uint64, len(c.colours))
	for classes := 0; ; {
		next := make([]uint64, len(c.colours))
		for u, colour := range c.colours {
			next[u] = splitmix.Mix(colour)
		}
		for i, e := range c.Edges {
			next[e.From] += splitmix.Numbers(0, c.edgeHashes[i], c.colours[e.To])
			next[e.To] += splitmix.Numbers(backward, c.edgeHashes[i], c.colours[e.From])
		}
		copy(sorted, next)
		slices.Sort(sorted)
		c.colours, c.hash = next, splitmix.Numbers(sorted...)
		before := classes
		if classes = len(slices.Compact(sorted)); classes <= before {
			return c
		}
	}
}

// singleOut gives v a colour of its own, and refines.
func (c coloured) singleOut(v int) coloured {
	c.colours = slices.Clone(c.colours)
	c.colours[v] = splitmix.Numbers(c.colours[v], c.hash)
	return c.refined()
}

// smallestClass returns the colour that the fewest vertices share, if any do.
func (c coloured) smallestClass() (colour uint64, found bool) {
	sizes := map[uint64]int{}
	for _, other := range c.colours {
		sizes[other]++
	}
	for other, size := range sizes {
		if size > 1 && (!found || size < sizes[colour] || size == sizes[colour] && other < colour) {
			colour, found = other, true
		}
	}
	return colour, found
}

func (c coloured) verticesOf(colour uint64) (vertices []int) {
	for v, other := range c.colours {
		if other == colour {
			vertices = append(vertices, v)
		}
	}
	return vertices
}
