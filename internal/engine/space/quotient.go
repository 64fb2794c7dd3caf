package space

import (
	"cmp"
	"context"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// Quotient is a candidate space over classes of data vertices that the query
// cannot tell apart. Swapping two members of a class turns embeddings into
// embeddings, so a search picks a class and multiplies by the members left in it.
// A class of mutually adjacent members appears in its own rows.
type Quotient struct {
	// Semantics is what the space was filtered for.
	Semantics graph.Semantics
	// Sizes holds the number of members of each class.
	Sizes []int32
	// Candidates holds each query vertex's classes in ascending order. If one set is empty, all are.
	Candidates [][]int32
	// Links holds each query vertex's links by ascending To.
	Links [][]Link
	// Adjacency has a row for every class: all classes joined to it by any data edge. Induced semantics only.
	Adjacency Link

	members     []graph.Vertex
	firstMember []int32
	vertices    []graph.Vertex // ascending
	classOf     []int32        // of each of those
}

// BuildQuotient filters the candidates of q, merges twins among them and joins the classes.
func BuildQuotient(ctx context.Context, q *Query, semantics graph.Semantics) (*Quotient, error) {
	f, err := runFilter(ctx, q, semantics)
	if err != nil {
		return nil, err
	}
	return f.quotient(ctx)
}

func (f *filter) quotient(ctx context.Context) (s *Quotient, err error) {
	leaders := f.twinLeaders()
	classOf, representatives := f.numberClasses(leaders)
	s = &Quotient{Semantics: f.semantics, Sizes: make([]int32, len(representatives)), vertices: f.region.vertices, classOf: classOf}
	s.listMembers()
	s.Candidates = make([][]int32, len(f.candidates))
	var merged *skeleton
	// The merging is the longest piece, so it starts first.
	inParallel(min(f.query.threads, len(leaders)/elementsPerPiece), 1+len(f.candidates), func(piece int) {
		if piece == 0 {
			merged = f.region.merge(classOf, representatives)
			return
		}
		set := f.candidates[piece-1]
		classes := make([]int32, 0, len(set))
		for _, x := range set {
			if leaders[x] == x {
				classes = append(classes, classOf[x])
			}
		}
		slices.Sort(classes)
		s.Candidates[piece-1] = classes
	})
	if f.semantics == graph.Induced {
		s.Adjacency = merged.asLink()
	}
	s.Links, err = f.join(ctx, merged, s.Candidates, false)
	return s, err
}

// Order returns the number of query vertices.
func (s *Quotient) Order() int { return len(s.Candidates) }

// Empty reports whether filtering has proved that there is no embedding.
func (s *Quotient) Empty() bool { return len(s.Candidates[0]) == 0 }

// Edges returns the number of candidate edges, with each query edge taken one way.
func (s *Quotient) Edges() (edges int) {
	for _, links := range s.Links {
		for _, link := range links {
			edges += link.Size()
		}
	}
	return edges / 2
}

// LongestRow returns the most candidate edges that one class has for one query edge.
func (s *Quotient) LongestRow() (longest int) {
	for _, links := range s.Links {
		for _, link := range links {
			for i := 1; i < len(link.offsets); i++ {
				longest = max(longest, int(link.offsets[i]-link.offsets[i-1]))
			}
		}
	}
	return longest
}

// Link returns the link from u to w, or nil if no query edge joins them.
func (s *Quotient) Link(u, w int) *Link { return findLink(s.Links[u], w) }

// Members returns the data vertices of a class in ascending order.
func (s *Quotient) Members(class int32) []graph.Vertex {
	return s.members[s.firstMember[class]:][:s.Sizes[class]]
}

// ClassOf returns the class of v, if v is any vertex's candidate.
func (s *Quotient) ClassOf(v graph.Vertex) (int32, bool) {
	at, found := slices.BinarySearch(s.vertices, v)
	if !found {
		return 0, false
	}
	return s.classOf[at], true
}

// Component returns the space of the query vertices connected to u, with u as its vertex 0. Classes keep their numbers.
func (s *Quotient) Component(u int) *Quotient {
	part := *s
	part.Candidates, part.Links = nil, nil
	for reached := []int{u}; len(part.Links) < len(reached); {
		w := reached[len(part.Links)]
		links := slices.Clone(s.Links[w])
		for i := range links {
			if !slices.Contains(reached, links[i].To) {
				reached = append(reached, links[i].To)
			}
			links[i].To = slices.Index(reached, links[i].To)
		}
		slices.SortFunc(links, func(a, b Link) int { return a.To - b.To })
		part.Candidates, part.Links = append(part.Candidates, s.Candidates[w]), append(part.Links, links)
	}
	return &part
}

// numberClasses numbers the classes label by label, so that a candidate set spans a short range.
func (f *filter) numberClasses(leaders []int32) (classOf, representatives []int32) {
	g := f.query.graph
	representatives = make([]int32, 0, len(leaders))
	for x, leader := range leaders {
		if int32(x) == leader {
			representatives = append(representatives, leader)
		}
	}
	keys := make([]uint64, len(representatives))
	for i, x := range representatives {
		keys[i] = uint64(g.Label(f.region.vertices[x]))<<32 | uint64(x)
	}
	slices.Sort(keys)
	classOf = make([]int32, len(leaders))
	for class, key := range keys {
		representatives[class] = int32(uint32(key))
		classOf[representatives[class]] = int32(class)
	}
	for x, leader := range leaders {
		classOf[x] = classOf[leader]
	}
	return classOf, representatives
}

func (s *Quotient) listMembers() {
	s.firstMember = make([]int32, len(s.Sizes)+1)
	for _, class := range s.classOf {
		s.firstMember[class+1]++
	}
	for class := range s.Sizes {
		s.firstMember[class+1] += s.firstMember[class]
	}
	s.members = make([]graph.Vertex, len(s.vertices))
	for x, class := range s.classOf {
		s.members[s.firstMember[class]+s.Sizes[class]] = s.vertices[x]
		s.Sizes[class]++
	}
}

// merge returns the graph of classes. One arc stands for all between two classes: if it
// lacks the cycles for a query edge then, by symmetry, no embedding uses any of them.
func (s *skeleton) merge(classOf, representatives []int32) *skeleton {
	merged := &skeleton{offsets: make([]int, 1, len(representatives)+1), arcs: make([]arc, 0, len(s.arcs))}
	seenFrom := make([]int32, len(representatives))
	for class, x := range representatives {
		start, sorted := len(merged.arcs), true
		for _, a := range s.row(x) {
			if a.to = classOf[a.to]; seenFrom[a.to] != int32(class)+1 {
				seenFrom[a.to] = int32(class) + 1
				sorted = sorted && (len(merged.arcs) == start || merged.arcs[len(merged.arcs)-1].to < a.to)
				merged.arcs = append(merged.arcs, a)
			}
		}
		if !sorted {
			slices.SortFunc(merged.arcs[start:], func(a, b arc) int { return cmp.Compare(a.to, b.to) })
		}
		merged.offsets = append(merged.offsets, len(merged.arcs))
	}
	return merged
}

func (s *skeleton) asLink() Link {
	link := Link{offsets: make([]int32, len(s.offsets)), targets: make([]int32, len(s.arcs))}
	for x, offset := range s.offsets {
		link.offsets[x] = int32(offset)
	}
	for i, a := range s.arcs {
		link.targets[i] = a.to
	}
	return link
}
