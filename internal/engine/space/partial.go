package space

import (
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/vector"
)

// Partial is a partial embedding in a Quotient, for queries of any size. It keeps
// each unassigned vertex's domain: the classes that suit its assigned neighbours.
type Partial struct {
	space   *Quotient
	images  []int32 // -1 while unassigned
	domains [][]int32
	bound   []int32 // assigned neighbours of each query vertex
	left    []int32
	beside  []int32 // assigned vertices adjacent to each class, under induced semantics
	steps   []partialStep
	trail   []formerDomain
	lists   vector.Stack
	work    int64
}

type partialStep struct {
	vertex, trail, lists int
}

type formerDomain struct {
	vertex int
	domain []int32
}

// NewPartial returns the empty embedding. With plain set it uses no vector kernels.
func NewPartial(s *Quotient, plain bool) *Partial {
	p := &Partial{
		space:   s,
		lists:   vector.Stack{Plain: plain},
		images:  make([]int32, s.Order()),
		domains: append([][]int32(nil), s.Candidates...),
		bound:   make([]int32, s.Order()),
		left:    append([]int32(nil), s.Sizes...),
	}
	for u := range p.images {
		p.images[u] = -1
	}
	if s.Semantics == graph.Induced {
		p.beside = make([]int32, len(s.Sizes))
	}
	return p
}

// Assigned reports whether u has an image.
func (p *Partial) Assigned(u int) bool { return p.images[u] >= 0 }

// Domain returns the ascending classes that suit u's assigned neighbours. Not all need be Open.
func (p *Partial) Domain(u int) []int32 { return p.domains[u] }

// Left returns the number of members of x that are still free.
func (p *Partial) Left(x int32) int32 { return p.left[x] }

// Open reports whether u can take a class of its domain: a member is free, and no unwanted edge would be induced.
func (p *Partial) Open(u int, x int32) bool {
	return p.left[x] > 0 && (p.beside == nil || p.beside[x] == p.bound[u])
}

// Allows reports whether u can take any given class.
func (p *Partial) Allows(u int, x int32) bool {
	return vector.Contains(p.domains[u], x) && p.Open(u, x)
}

// Assign maps u to a member of x and reports whether all domains survive. Either way, Undo takes it back.
func (p *Partial) Assign(u int, x int32) bool {
	p.steps = append(p.steps, partialStep{u, len(p.trail), p.lists.Height()})
	p.images[u] = x
	p.occupy(x, 1)
	for i := range p.space.Links[u] {
		link := &p.space.Links[u][i]
		w := link.To
		if p.Assigned(w) {
			continue
		}
		p.trail = append(p.trail, formerDomain{w, p.domains[w]})
		row := link.Row(x)
		if p.bound[w]++; p.bound[w] > 1 {
			p.work += int64(min(len(p.domains[w]), len(row)) + vector.Slack)
			row = p.lists.Intersect(p.domains[w], row)
		}
		if p.domains[w] = row; len(row) == 0 {
			return false
		}
	}
	return true
}

// Undo takes back the latest assignment.
func (p *Partial) Undo() {
	last := p.steps[len(p.steps)-1]
	for _, former := range p.trail[last.trail:] {
		p.domains[former.vertex] = former.domain
		p.bound[former.vertex]--
	}
	p.work += int64(len(p.trail) - last.trail)
	p.occupy(p.images[last.vertex], -1)
	p.images[last.vertex] = -1
	p.steps, p.trail = p.steps[:len(p.steps)-1], p.trail[:last.trail]
	p.lists.Drop(last.lists)
}

// TakeWork returns about how many classes were read since the last call.
func (p *Partial) TakeWork() int64 {
	work := p.work
	p.work = 0
	return work
}

func (p *Partial) occupy(x, change int32) {
	if p.space.Semantics != graph.Homo {
		p.left[x] -= change
	}
	if p.beside != nil {
		row := p.space.Adjacency.Row(x)
		for _, y := range row {
			p.beside[y] += change
		}
		p.work += int64(len(row))
	}
}
