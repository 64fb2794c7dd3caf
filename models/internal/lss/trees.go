package lss

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// edgeKind is a query edge as one of its ends sees it.
type edgeKind struct {
	label   string
	against bool
}

// Query is a pattern made ready for drawing its trees.
type Query struct {
	pattern *graph.Pattern
	// labels and kinds are rows of the two maps, which hold the features of each distinct vertex label
	// and edge kind. After a label's row comes its row as a root.
	labels                       []int32
	vertexFeatures, edgeFeatures nn.Sparse
	// kinds[u][i] lists the edges between u and its i-th neighbour.
	kinds [][][]int32
}

// Prepare looks up the labels of p.
func (v *Vocabulary) Prepare(p *graph.Pattern) *Query {
	q := &Query{pattern: p, kinds: make([][][]int32, p.Order())}
	labels, kinds := map[string]int32{}, map[edgeKind]int32{}
	for u, vertex := range p.Vertices() {
		row, fresh := number(labels, vertex.Label)
		if fresh {
			v.describeVertex(&q.vertexFeatures, int(2*row), vertex.Label)
			v.describeVertex(&q.vertexFeatures, int(2*row+1), vertex.Label)
			q.vertexFeatures.Add(int(2*row+1), v.rootColumn(), rootMark)
		}
		q.labels = append(q.labels, 2*row)
		q.kinds[u] = make([][]int32, len(p.Neighbors(u)))
	}
	join := func(u, w int, kind edgeKind) {
		row, fresh := number(kinds, kind)
		if fresh {
			v.describeEdge(&q.edgeFeatures, int(row), kind)
		}
		i, _ := slices.BinarySearch(p.Neighbors(u), w)
		q.kinds[u][i] = append(q.kinds[u][i], row)
	}
	for _, e := range p.Edges() {
		if !v.typedEdges() {
			e.Label = graph.Wildcard
		}
		join(e.From, e.To, edgeKind{e.Label, false})
		join(e.To, e.From, edgeKind{e.Label, p.Directed()})
	}
	q.vertexFeatures.Rows, q.edgeFeatures.Rows = 2*len(labels), len(kinds)
	return q
}

// number returns the number of key among the keys seen so far, and whether it is new.
func number[K comparable](numbers map[K]int32, key K) (int32, bool) {
	n, seen := numbers[key]
	if !seen {
		n = int32(len(numbers))
		numbers[key] = n
	}
	return n, !seen
}

// batch is the input of the network: the trees of some queries, as maps between the rows of its layers.
// A row of a layer is a state: a tree vertex, up to the sameness of its neighbourhood at that depth.
type batch struct {
	vertexFeatures, edgeFeatures nn.Sparse
	layers                       []layerMaps
	// readout sums the last layer's states into trees, and ends says where each query's trees end.
	readout nn.Sparse
	ends    []int
}

// layerMaps feed one GIN layer. With typed edges, a message is a sender's state plus an edge kind, and
// inbox sums messages. Without, a message is just the sender's state, and own sums those too.
type layerMaps struct{ own, senders, kinds, inbox nn.Sparse }

// treeVertex is a vertex of a query in one of its trees.
type treeVertex struct {
	tree, vertex int
	// Its children follow one another in the forest. The root's parent is -1.
	parent, firstChild, children int
	// up and down are the kinds of the edges to the parent, seen from here and from there.
	up, down []int32
}

// treeSampler draws trees and adds them to a batch. It keeps its scratch memory between queries.
type treeSampler struct {
	hops             int
	typed, markRoots bool
	batch            batch

	forest       []treeVertex
	seen, order  []int
	states, next []int32
	received     []uint64
	key          []byte
	stateOf      map[string]int32
	messageOf    map[uint64]int32
}

func (p *treeSampler) reset() {
	b := &p.batch
	b.ends = b.ends[:0]
	for _, s := range []*nn.Sparse{&b.vertexFeatures, &b.edgeFeatures, &b.readout} {
		s.Reset(0)
	}
	for i := range b.layers {
		l := &b.layers[i]
		for _, s := range []*nn.Sparse{&l.own, &l.senders, &l.kinds, &l.inbox} {
			s.Reset(0)
		}
	}
}

// add appends the trees of q to the batch. Where a vertex could hang from several parents, r decides.
func (p *treeSampler) add(q *Query, r *rand.Rand) {
	b := &p.batch
	p.grow(q, r)
	p.states = p.states[:0]
	for _, t := range p.forest {
		state := int32(b.vertexFeatures.Rows) + q.labels[t.vertex]
		if p.markRoots && t.parent < 0 {
			state++
		}
		p.states = append(p.states, state)
	}
	for i := range b.layers {
		p.refine(&b.layers[i], int32(b.edgeFeatures.Rows))
	}
	for i, t := range p.forest {
		b.readout.Add(b.readout.Rows+t.tree, int(p.states[i]), 1)
	}
	b.readout.Rows += q.pattern.Order()
	b.ends = append(b.ends, b.readout.Rows)
	b.vertexFeatures.Append(&q.vertexFeatures, 0)
	b.edgeFeatures.Append(&q.edgeFeatures, 0)
}

// grow fills the forest with a breadth-first tree from each vertex.
func (p *treeSampler) grow(q *Query, r *rand.Rand) {
	n := q.pattern.Order()
	p.forest = p.forest[:0]
	p.seen = slices.Grow(p.seen[:0], n)[:n]
	clear(p.seen)
	for root := range n {
		start := len(p.forest)
		p.forest = append(p.forest, treeVertex{tree: root, vertex: root, parent: -1})
		p.seen[root] = root + 1
		for range p.hops {
			p.order = p.order[:0]
			for ; start < len(p.forest); start++ {
				p.order = append(p.order, start)
			}
			r.Shuffle(len(p.order), func(i, j int) { p.order[i], p.order[j] = p.order[j], p.order[i] })
			for _, at := range p.order {
				p.branch(q, at)
			}
		}
	}
}

func (p *treeSampler) branch(q *Query, at int) {
	u, tree, first := p.forest[at].vertex, p.forest[at].tree, len(p.forest)
	for i, w := range q.pattern.Neighbors(u) {
		if p.seen[w] != tree+1 {
			p.seen[w] = tree + 1
			back, _ := slices.BinarySearch(q.pattern.Neighbors(w), u)
			p.forest = append(p.forest, treeVertex{tree: tree, vertex: w, parent: at, up: q.kinds[w][back], down: q.kinds[u][i]})
		}
	}
	p.forest[at].firstChild, p.forest[at].children = first, len(p.forest)-first
}

// refine gives each tree vertex its state in the next layer. Vertices with the same
// state and the same messages get the same row, as in the Weisfeiler-Leman test.
func (p *treeSampler) refine(l *layerMaps, firstKind int32) {
	clear(p.stateOf)
	clear(p.messageOf)
	p.next = p.next[:0]
	for i := range p.forest {
		p.receive(i, firstKind)
		p.key = binary.LittleEndian.AppendUint32(p.key[:0], uint32(p.states[i]))
		for _, message := range p.received {
			p.key = binary.LittleEndian.AppendUint64(p.key, message)
		}
		row, seen := p.stateOf[string(p.key)]
		if !seen {
			row = int32(l.own.Rows)
			p.stateOf[string(p.key)] = row
			p.addState(l, p.states[i])
		}
		p.next = append(p.next, row)
	}
	p.states, p.next = p.next, p.states
}

// receive lists the messages to a tree vertex in ascending order, each a sender's state above an edge kind.
func (p *treeSampler) receive(at int, firstKind int32) {
	p.received = p.received[:0]
	from := func(sender int, kinds []int32) {
		for _, kind := range kinds {
			p.received = append(p.received, uint64(p.states[sender])<<32|uint64(firstKind+kind))
		}
	}
	t := &p.forest[at]
	if t.parent >= 0 {
		from(t.parent, t.up)
	}
	for child := t.firstChild; child < t.firstChild+t.children; child++ {
		from(child, p.forest[child].down)
	}
	slices.Sort(p.received)
}

func (p *treeSampler) addState(l *layerMaps, previous int32) {
	row := l.own.Rows
	l.own.Rows++
	l.inbox.Rows++
	l.own.Add(row, int(previous), 1)
	for _, message := range p.received {
		sender, kind := int(message>>32), int(uint32(message))
		if !p.typed {
			l.own.Add(row, sender, 1)
			continue
		}
		m, seen := p.messageOf[message]
		if !seen {
			m = int32(l.senders.Rows)
			p.messageOf[message] = m
			l.senders.Add(int(m), sender, 1)
			l.kinds.Add(int(m), kind, 1)
			l.senders.Rows++
			l.kinds.Rows++
		}
		l.inbox.Add(row, int(m), 1)
	}
}
