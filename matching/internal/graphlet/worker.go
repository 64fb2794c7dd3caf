package graphlet

import (
	"math/bits"

	"github.com/countercheck/countercheck/internal/engine/natural"
)

// register holds the result of one operation.
type register struct {
	// total is a number, or the sum of a domain's weights. Bits have one only after a fold.
	total uint64
	// A list has its members' weights in dense, which is 0 for all other vertices.
	members []int32
	dense   []uint64
	// Bits have their weights by position, or none. They may be another register's; own is this one's storage.
	words, weights, own []uint64
	// A pin has a vertex and, if it is taken from bits, its position.
	vertex, position int32
}

// worker is one thread's memory.
type worker struct {
	*evaluation
	// work is counted in entries and words read, since it was last reported.
	work int64
	// overflow is not 0 once a number has outgrown 64 bits.
	overflow uint64
	halted   bool
	sums     []natural.Number

	registers []register
	root      int32
	// neighbours are the root's that the program can use, from the arc firstArc on. A row of bits over them has width words.
	neighbours []int32
	firstArc   int32
	width      int
	// position holds 1 more than a vertex's place among the neighbours, and slot the same for its mask. Others have 0.
	position, slot []int32
	// matrix has a row of bits for each neighbour, and masks one for each of the masked vertices.
	matrix, masks []uint64
	masked        []int32
	// output is the table that a search records its counts in.
	output []uint64

	// These are buffers that outlive a call only to save allocations.
	sets, asTail, asHead []uint64
	hits, rowEnds        []int32
}

func (w *worker) plus(a, b uint64) uint64 {
	sum, carry := bits.Add64(a, b, 0)
	w.overflow |= carry
	return sum
}

func (w *worker) times(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	w.overflow |= high
	return low
}

// timesPower returns a · b^power.
func (w *worker) timesPower(a, b uint64, power int) uint64 {
	for range power {
		a = w.times(a, b)
	}
	return a
}

// maxNeighbours bounds the rows of bits. Beyond it a neighbourhood is sparse, and its masks would take too much memory.
var maxNeighbours = 2048

// searchFrom returns the search's count for one root.
func (w *worker) searchFrom(s *search, root int32) uint64 {
	first, end := w.graph.arcs(root, s.lists.span)
	if first == end {
		return 0
	}
	p := s.lists
	if s.bits != nil && int(end-first) <= maxNeighbours {
		p = s.bits
	}
	if missing := p.registers + 1 - len(w.registers); missing > 0 {
		w.registers = append(w.registers, make([]register, missing)...)
	}
	w.root, w.registers[0].vertex = root, root
	w.neighbours, w.firstArc, w.width = w.graph.targets[first:end], first, int(end-first+63)/64
	if p.positions {
		w.markPositions(w.neighbours)
		defer w.clearPositions(w.neighbours)
	}
	return w.product(p.root.body, p.result)
}

func (w *worker) markPositions(row []int32) {
	if w.position == nil {
		w.position = make([]int32, w.graph.order())
	}
	for i, v := range row {
		w.position[v] = int32(i + 1)
	}
	w.work += int64(len(row))
}

func (w *worker) clearPositions(row []int32) {
	for _, v := range row {
		w.position[v] = 0
	}
}

// product runs a body and multiplies its factors. Each operation feeds a factor, so an empty result ends it.
func (w *worker) product(body []*operation, of *operation) uint64 {
	for _, o := range body {
		if w.work += dispatchCost; !w.perform(o, &w.registers[o.register]) || w.overflow != 0 {
			return 0
		}
	}
	product := of.copies
	for _, factor := range of.factors {
		product = w.times(product, w.registers[factor.register].total)
	}
	return product
}

// perform reports whether the result holds anything.
func (w *worker) perform(o *operation, out *register) bool {
	switch o.code {
	case opNeighbours:
		return w.allNeighbours(o, out)
	case opNarrow:
		return w.narrow(o, out)
	case opMatrix:
		w.fillMatrix()
		return true
	case opMasks:
		w.fillMasks(o)
		return true
	case opFoldBits:
		w.foldBits(o, out)
	case opToBits:
		w.toBits(o, out)
	case opSpread:
		if o.a.code == opPin {
			w.spreadPin(o, out)
		} else {
			w.spread(o, out)
		}
	case opGather:
		w.gather(o, out)
	case opFoldMasks:
		w.foldMasks(o, out)
	case opReach:
		w.reach(o, out)
	case opToList:
		w.toList(o, out)
	case opSum:
		a := &w.registers[o.a.register]
		if out.total = a.total; o.a.code == opNeighbours || o.a.code == opNarrow {
			out.total = w.weightIn(a, a.words)
		}
	case opCliques:
		w.cliques(o, out)
	case opLoop:
		w.loop(o, out)
	}
	return out.total != 0
}

func (w *worker) loop(o *operation, out *register) {
	domain, pin := &w.registers[o.a.register], &w.registers[o.b.register]
	out.total = 0
	if !o.a.isBits() {
		for _, v := range domain.members {
			if pin.vertex = v; !w.iterate(o, out, domain.dense[v]) {
				return
			}
		}
		return
	}
	for k, word := range domain.words {
		for ; word != 0; word &= word - 1 {
			i := k*64 + bits.TrailingZeros64(word)
			if pin.vertex, pin.position = w.neighbours[i], int32(i); !w.iterate(o, out, domain.weightAt(i)) {
				return
			}
		}
	}
}

// iterate adds the count for the pin's present vertex, and reports whether to go on.
func (w *worker) iterate(o *operation, out *register, weight uint64) bool {
	count := w.times(weight, w.product(o.b.body, o))
	if o.records {
		w.output[w.firstArc+w.position[w.registers[o.b.register].vertex]-1] = count
	} else {
		out.total = w.plus(out.total, count)
	}
	return !w.stopped()
}
