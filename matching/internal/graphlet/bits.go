package graphlet

import (
	"math/bits"
	"slices"
)

func resized(words []uint64, length int) []uint64 { return slices.Grow(words[:0], length)[:length] }

func (r *register) weightAt(position int) uint64 {
	if r.weights == nil {
		return 1
	}
	return r.weights[position]
}

func (w *worker) allNeighbours(o *operation, out *register) bool {
	first, end := w.graph.arcs(w.root, o.side)
	first, end = max(0, first-w.firstArc), min(end-w.firstArc, int32(len(w.neighbours)))
	out.words, out.weights = resized(out.words, w.width), nil
	clear(out.words)
	for i := first; i < end; i++ {
		out.words[i/64] |= 1 << (i % 64)
	}
	return first < end
}

// fillMatrix finds each edge among the neighbours from its lower end, whose row is the shorter.
func (w *worker) fillMatrix() {
	w.matrix = resized(w.matrix, len(w.neighbours)*w.width)
	clear(w.matrix)
	g, matrix, position, width := w.graph, w.matrix, w.position, uint(w.width)
	w.hits = slices.Grow(w.hits[:0], len(w.neighbours))
	hits := w.hits[:len(w.neighbours)]
	for i, v := range w.neighbours {
		higher := g.neighbours(v, above)
		w.work += int64(len(higher) + w.width + rowCost)
		row, column, bit := matrix[uint(i)*width:], matrix[i/64:], uint64(1)<<(i%64)
		found := 0
		for _, z := range higher {
			p := position[z]
			hits[found] = p
			found += oneIf(p != 0)
		}
		for _, p := range hits[:found] {
			j := uint(p - 1)
			row[j/64] |= 1 << (j % 64)
			column[j*width] |= bit
		}
	}
}

// fillMasks finds, for each vertex two steps from the root, the neighbours that lead to it. Slot 0 stays empty.
func (w *worker) fillMasks(o *operation) {
	if w.slot == nil {
		w.slot = make([]int32, w.graph.order())
	}
	for _, z := range w.masked {
		w.slot[z] = 0
	}
	slot, masked, width, limit := w.slot, w.masked[:0], w.width, w.limit(o.side)
	masks := resized(w.masks, width)
	clear(masks)
	for i, v := range w.neighbours {
		row, word, bit := w.graph.row(v), i/64, uint64(1)<<(i%64)
		w.work += int64(len(row) + rowCost)
		for _, z := range row {
			if z >= limit {
				break
			}
			if slot[z] == 0 {
				masked = append(masked, z)
				slot[z] = int32(len(masked))
				for range width {
					masks = append(masks, 0)
				}
			}
			masks[int(slot[z])*width+word] |= bit
		}
	}
	w.masks, w.masked = masks, masked
	w.work += int64(len(masks))
}

func (w *worker) maskOf(v int32) []uint64 { return w.masks[int(w.slot[v])*w.width:][:w.width] }

func (w *worker) narrow(o *operation, out *register) bool {
	a, pin := &w.registers[o.a.register], &w.registers[o.b.register]
	var row []uint64
	if o.rows.code == opMatrix {
		row = w.matrix[int(pin.position)*w.width:][:w.width]
	} else {
		row = w.maskOf(pin.vertex)
	}
	if len(out.words) != len(row) {
		out.words = resized(out.words, len(row))
	}
	words, from := out.words[:len(row)], a.words[:len(row)]
	out.weights = a.weights
	w.work += int64(len(row))
	var lowest int32
	if o.side == above {
		lowest = pin.position
	}
	var found uint64
	for k, word := range row {
		word &= from[k] & (^uint64(0) << uint(max(0, int(lowest)-64*k)))
		words[k] = word
		found |= word
	}
	return found != 0
}

// weightIn returns the weight of a's members in the row.
func (w *worker) weightIn(a *register, row []uint64) (sum uint64) {
	row = row[:len(a.words)]
	if a.weights == nil {
		for k, word := range a.words {
			sum += uint64(bits.OnesCount64(word & row[k]))
		}
		return sum
	}
	for k, word := range a.words {
		word &= row[k]
		w.work += int64(bits.OnesCount64(word))
		for ; word != 0; word &= word - 1 {
			sum = w.plus(sum, a.weights[k*64+bits.TrailingZeros64(word)])
		}
	}
	return sum
}

func (w *worker) foldBits(o *operation, out *register) {
	a, b, width := &w.registers[o.a.register], &w.registers[o.b.register], w.width
	if o.totalOnly && a.weights == nil && b.weights == nil {
		out.total = w.edgesBetween(a.words, b.words, o.power)
		return
	}
	out.words, out.own = resized(out.words, width), resized(out.own, len(w.neighbours))
	out.weights, out.total = out.own, 0
	for k, word := range b.words {
		kept := word
		w.work += int64(bits.OnesCount64(word) * (width + rowCost))
		for ; word != 0; word &= word - 1 {
			i := k*64 + bits.TrailingZeros64(word)
			weight := w.timesPower(b.weightAt(i), w.weightIn(a, w.matrix[i*width:]), o.power)
			out.weights[i], out.total = weight, w.plus(out.total, weight)
			if weight == 0 {
				kept &^= word & -word
			}
		}
		out.words[k] = kept
	}
}

// edgesBetween sums, over b's members, a power of the number of their neighbours in a. Dense patterns spend their time here.
func (w *worker) edgesBetween(a, b []uint64, power int) (total uint64) {
	first, end := 0, len(a)
	for a[first] == 0 {
		first++
	}
	for a[end-1] == 0 {
		end--
	}
	a = a[first:end]
	matrix, width := w.matrix[first:], w.width
	for k, word := range b {
		w.work += int64(bits.OnesCount64(word) * (len(a) + 1))
		for ; word != 0; word &= word - 1 {
			row := matrix[(k*64+bits.TrailingZeros64(word))*width:][:len(a)]
			common := 0
			for j, members := range a {
				common += bits.OnesCount64(members & row[j])
			}
			switch power { // rows are too short for a sum of squares to overflow
			case 1:
				total += uint64(common)
			case 2:
				total += uint64(common * common)
			default:
				total = w.plus(total, w.timesPower(1, uint64(common), power))
			}
		}
	}
	return total
}

func (w *worker) toBits(o *operation, out *register) {
	a := &w.registers[o.a.register]
	out.words, out.own = resized(out.words, w.width), resized(out.own, len(w.neighbours))
	out.weights, out.total = out.own, a.total
	clear(out.words)
	for _, v := range a.members {
		i := w.position[v] - 1
		out.words[i/64] |= 1 << (i % 64)
		out.weights[i] = a.dense[v]
	}
	w.work += int64(len(a.members))
}
