package space

import (
	"context"

	"github.com/countercheck/countercheck/graph"
)

// Space is a filtered candidate space. If one candidate set is empty, all are.
// It does not enforce injectivity, nor the absent edges of induced semantics.
type Space struct {
	candidates [][]graph.Vertex
	links      [][]Link
}

// Link holds the candidate edges from one query vertex to its neighbour To.
// They meet all query edges between the two, in both directions and with their labels.
type Link struct {
	To      int
	first   int32 // the index of row 0
	offsets []int32
	targets []int32
}

// Row returns the ascending candidates of To that are joined to candidate i. In a Space
// both are positions in candidate sets; in a Quotient both are classes.
func (l *Link) Row(i int32) []int32 {
	i -= l.first
	return l.targets[l.offsets[i]:l.offsets[i+1]]
}

// Size returns the number of candidate edges.
func (l *Link) Size() int { return len(l.targets) }

// Without returns the link less the candidate edges that dropped accepts.
func (l *Link) Without(dropped func(from, to int32) bool) *Link {
	rest := &Link{To: l.To, first: l.first, offsets: make([]int32, len(l.offsets)), targets: make([]int32, 0, l.Size())}
	for row := 1; row < len(l.offsets); row++ {
		from := l.first + int32(row-1)
		for _, to := range l.Row(from) {
			if !dropped(from, to) {
				rest.targets = append(rest.targets, to)
			}
		}
		rest.offsets[row] = int32(len(rest.targets))
	}
	return rest
}

// Build filters the candidates of q and joins them.
func Build(ctx context.Context, q *Query, semantics graph.Semantics) (*Space, error) {
	f, err := runFilter(ctx, q, semantics)
	if err != nil {
		return nil, err
	}
	return f.space(ctx)
}

// BuildBoth gives the results of Build and BuildQuotient, and filters once.
func BuildBoth(ctx context.Context, q *Query, semantics graph.Semantics) (*Space, *Quotient, error) {
	f, err := runFilter(ctx, q, semantics)
	if err != nil {
		return nil, nil, err
	}
	s, err := f.space(ctx)
	if err != nil {
		return nil, nil, err
	}
	quotient, err := f.quotient(ctx)
	return s, quotient, err
}

func (f *filter) space(ctx context.Context) (s *Space, err error) {
	s = &Space{candidates: make([][]graph.Vertex, len(f.candidates))}
	for u, set := range f.candidates {
		s.candidates[u] = make([]graph.Vertex, len(set))
		for i, x := range set {
			s.candidates[u][i] = f.region.vertices[x]
		}
	}
	s.links, err = f.join(ctx, &f.region.skeleton, f.candidates, true)
	return s, err
}

// Order returns the number of query vertices.
func (s *Space) Order() int { return len(s.candidates) }

// Empty reports whether filtering has proved that there is no embedding.
func (s *Space) Empty() bool { return len(s.candidates[0]) == 0 }

// Candidates returns the data vertices that u may map to, in ascending order.
func (s *Space) Candidates(u int) []graph.Vertex { return s.candidates[u] }

// Links returns u's links, one for each neighbour, by ascending To.
func (s *Space) Links(u int) []Link { return s.links[u] }

// Link returns the link from u to w, or nil if no query edge joins them.
func (s *Space) Link(u, w int) *Link { return findLink(s.links[u], w) }

func findLink(links []Link, w int) *Link {
	for i := range links {
		if links[i].To == w {
			return &links[i]
		}
	}
	return nil
}
