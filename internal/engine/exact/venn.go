package exact

import (
	"math/bits"

	"github.com/countercheck/countercheck/internal/engine/natural"
)

// Groups without edges up to this size are counted faster than they are looked up.
const quickDistinct = 4

// This many sets go straight to the formula over partitions: looking for a shortcut would cost as much.
const fewSets = 5

// countDistinct counts a group of explicit vertices without edges, unless branching is the better way.
func (e *engine) countDistinct(group set) (natural.Number, bool) {
	if e.induced && e.joinedInData(group) {
		return natural.Number{}, false
	}
	longest, productBits := group.first(), 0
	for s := group; s != 0; s = s.rest() {
		productBits += bits.Len64(uint64(e.domains[s.first()].size))
		if len(e.domains[s.first()].list) > len(e.domains[longest].list) {
			longest = s.first()
		}
	}
	if others := group &^ only(longest); others.rest() == 0 {
		return e.countPair(others.first(), longest), true
	}
	if k := group.size(); k <= fewSets && productBits <= 64 {
		sizes := e.distinct.common[:1<<k]
		clear(sizes)
		e.findCells(group, longest, sizes)
		e.steps += partitionSteps(k)
		return natural.Of(e.distinct.fromCellSizes(sizes)), true
	}
	e.findCells(group, longest, nil)
	n, steps, ok := e.distinct.count(group.size())
	e.steps += steps
	return n, ok
}

func (e *engine) countPair(short, long int) natural.Number {
	var common int64
	for _, x := range e.domains[short].list {
		if e.holders(x, only(long)) != 0 {
			common += int64(e.classes[x].left)
		}
	}
	e.steps += int64(stepsPerTry + len(e.domains[short].list))
	return natural.Of(uint64(e.domains[short].size*e.domains[long].size - common))
}

// findCells lays out the Venn diagram of the group's domains, without reading the longest:
// in sizes, by takers, or where that is nil as a list of cells.
func (e *engine) findCells(group set, longest int, sizes []uint64) {
	d := &e.distinct
	d.reset(len(e.classes))
	bit := set(2)
	for s := group &^ only(longest); s != 0; s, bit = s.rest(), bit<<1 {
		list := e.domains[s.first()].list
		for _, x := range list {
			if d.takers[x] == 0 {
				d.seen = append(d.seen, x)
			}
			d.takers[x] |= bit
		}
		e.steps += int64(stepsPerTry + len(list))
	}
	private := e.domains[longest].size
	for _, x := range d.seen {
		takers, members := d.takers[x], int64(e.classes[x].left)
		d.takers[x] = 0
		if e.holders(x, only(longest)) != 0 {
			takers |= 1
			private -= members
		}
		if sizes != nil {
			sizes[takers] += uint64(members)
		} else {
			d.add(takers, members)
		}
	}
	if sizes != nil {
		sizes[1] = uint64(private)
	} else {
		d.add(1, private)
	}
	e.steps += int64(2 * len(d.seen))
}

// joinedInData reports whether a data edge joins candidates of two of the group's vertices.
func (e *engine) joinedInData(group set) bool {
	for s := group; s.rest() != 0; s = s.rest() {
		for _, x := range e.domains[s.first()].list {
			row := e.space.Adjacency.Row(x)
			e.steps += int64(len(row))
			for _, y := range row {
				if e.classes[y].left != 0 && e.classes[x].left != 0 && e.holders(y, s.rest()) != 0 {
					return true
				}
			}
		}
	}
	return false
}
