package idgnn

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/countercheck/countercheck/graph"
)

// patchedIndex returns the index of g, the clean graph with edges changed. It answers as
// a new index would, but computes only what lies around those edges and shares the rest.
func (o *Oracle) patchedIndex(ctx context.Context, g *graph.Graph) (*pathIndex, error) {
	x := *o.index
	x.patchedFor, x.newPaths, x.newEmbeddings, x.newBundles = g, nil, map[graph.Vertex][]float32{}, map[graph.Vertex]func() bundle{}
	ends := surroundings(g, 0)
	hearers := surroundings(g, o.options.Layers-1)
	if err := o.embedAnew(ctx, &x, g, hearers); err != nil {
		return nil, err
	}
	cover := newRecovering(&x, g, o.options.Paths)
	cover.mend(ends)
	for _, v := range hearers {
		for _, id := range cover.through(v) {
			cover.touch(x.path(id))
		}
	}
	for v := range cover.touched {
		x.newBundles[v] = sync.OnceValue(func() bundle { return x.newBundle(cover.firstThrough(v)) })
	}
	return &x, ctx.Err()
}

// embedAnew replaces some embeddings of x.
func (o *Oracle) embedAnew(ctx context.Context, x *pathIndex, g *graph.Graph, vertices []graph.Vertex) error {
	table, err := o.encoder.embed(ctx, o.encoder.view(g), vertices)
	if err != nil {
		return err
	}
	for i, v := range vertices {
		x.newEmbeddings[v] = table[i*dim:][:dim]
	}
	return nil
}

// surroundings returns the vertices within some hops of a changed edge's ends, ascending.
func surroundings(g *graph.Graph, hops int) []graph.Vertex {
	found := map[graph.Vertex]bool{}
	for _, e := range g.Changes() {
		found[e.From], found[e.To] = true, true
	}
	for range hops {
		for _, v := range slices.Collect(maps.Keys(found)) {
			for _, w := range slices.Concat(g.Out(v), g.In(v)) {
				found[w] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(found))
}

// recovering mends a partition. It asks again, in the partition's order, whether a
// vertex starts paths and which, but only where the answer may have changed.
type recovering struct {
	*walker
	x          *pathIndex
	pending    []graph.Vertex // the next is last
	queued     map[graph.Vertex]bool
	dropped    map[int32]bool
	newThrough map[graph.Vertex][]int32
	touched    map[graph.Vertex]bool // their bundles are out of date
}

func newRecovering(x *pathIndex, g *graph.Graph, kind Paths) *recovering {
	return &recovering{
		walker: newWalker(g, kind), x: x, queued: map[graph.Vertex]bool{}, dropped: map[int32]bool{},
		newThrough: map[graph.Vertex][]int32{}, touched: map[graph.Vertex]bool{},
	}
}

func (r *recovering) mend(ends []graph.Vertex) {
	for _, v := range ends {
		r.enqueue(v)
		for _, id := range r.through(v) {
			switch p := r.x.path(id); v {
			case p[0]: // v has moved in the order, so what it covered may now come before it
				r.dropped[id] = true
				r.touch(p)
				for _, w := range p.vertices() {
					r.enqueue(w)
				}
			case p[1]: // it went on along the row of v
				r.enqueue(p[0])
			}
		}
	}
	for len(r.pending) > 0 {
		v := r.pending[len(r.pending)-1]
		r.pending = r.pending[:len(r.pending)-1]
		r.reconsider(v)
	}
}

// reconsider replaces the paths that start at v if they differ.
func (r *recovering) reconsider(v graph.Vertex) {
	var (
		ids          []int32
		old, present []path
		covered      bool
	)
	for _, id := range r.through(v) {
		p := r.x.path(id)
		if covered = covered || r.compare(p[0], v) < 0; p[0] == v {
			ids, old = append(ids, id), append(old, *p)
		}
	}
	if !covered {
		present = r.appendPaths(nil, v)
	}
	if slices.Equal(old, present) {
		return
	}
	for _, id := range ids {
		r.dropped[id] = true
	}
	for _, p := range present {
		for _, w := range p.vertices() {
			r.newThrough[w] = append(r.newThrough[w], int32(len(r.x.paths)+len(r.x.newPaths)))
		}
		r.x.newPaths = append(r.x.newPaths, p)
	}
	for _, p := range slices.Concat(old, present) {
		r.touch(&p)
		for _, w := range p.vertices() {
			if r.compare(v, w) < 0 {
				r.enqueue(w)
			}
		}
	}
}

func (r *recovering) enqueue(v graph.Vertex) {
	if !r.queued[v] {
		at, _ := slices.BinarySearchFunc(r.pending, v, func(a, b graph.Vertex) int { return r.compare(b, a) })
		r.pending, r.queued[v] = slices.Insert(r.pending, at, v), true
	}
}

func (r *recovering) touch(p *path) {
	for _, v := range p.vertices() {
		r.touched[v] = true
	}
}

// through returns a new list of all the paths that now pass v.
func (r *recovering) through(v graph.Vertex) []int32 {
	return slices.DeleteFunc(slices.Concat(r.x.allThrough(v), r.newThrough[v]), func(id int32) bool { return r.dropped[id] })
}

// firstThrough returns enough of those paths for a bundle, in the partition's order. The old ones are in that order already.
func (r *recovering) firstThrough(v graph.Vertex) []int32 {
	var paths []int32
	for _, id := range r.x.allThrough(v) {
		if len(paths) == maxThrough {
			break
		}
		if !r.dropped[id] {
			paths = append(paths, id)
		}
	}
	paths = append(paths, r.newThrough[v]...)
	slices.SortStableFunc(paths, func(a, b int32) int { return r.compare(r.x.path(a)[0], r.x.path(b)[0]) })
	return paths
}
