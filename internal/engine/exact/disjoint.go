package exact

import (
	"math/bits"

	"github.com/countercheck/countercheck/internal/engine/natural"
)

const (
	maxSignaturePairs = 1 << 18
	// Lists with at most this many pairs for each of their entries are compared pair by pair.
	pairsPerEntry = 6
)

// pairCounter counts the disjoint pairs of two sides' embeddings without forming them. It adds and subtracts, for each set
// of tokens, the pairs in which both hold that set. Sums may wrap around; the final ones do not.
type pairCounter struct {
	halves  [2]half
	pairs   []uint64 // by the two signatures
	buckets []bucket // a stack
	masks   []uint64
}

// half is what the pairCounter keeps of one side.
type half struct {
	footprints []footprint // each with the number of its signature in place of the signature
	signatures numbering
	entries    []entry  // a stack
	weights    []uint64 // scratch, by signature
	present    []uint64 // the signatures with a weight
}

// entry is a footprint of which only the first tokens are still to be looked at.
type entry uint32

const entryBits = 4

func (e entry) index() int  { return int(e >> entryBits) }
func (e entry) length() int { return int(e & (1<<entryBits - 1)) }

func (h *half) tokensOf(e entry) []token { return h.footprints[e.index()].tokens[:e.length()] }

// bucket holds each side's entries with one more token.
type bucket struct {
	token   token
	entries [2][]entry
}

// sharing describes a set of tokens that both sides hold. The chance that they take the
// same members is factor/divisor, and factor also has the sign of the term.
type sharing struct {
	factor, divisor uint64
	last            token
	repeats         uint64 // of the last token
}

func (h *half) load(s *side) []entry {
	h.footprints, h.entries = s.footprints, h.entries[:0]
	h.signatures.reset()
	for i := range h.footprints {
		f := &h.footprints[i]
		number, _ := h.signatures.number(f.signature)
		f.signature, h.entries = uint64(number), append(h.entries, entry(i<<entryBits|int(f.length)))
	}
	h.weights = append(h.weights[:0], make([]uint64, len(h.signatures.keys))...)
	return h.entries
}

// countPairs counts the ways to embed both sides and the singles. It spoils the sides.
func (j *joiner) countPairs(a, b *side) (n natural.Number) {
	p := &j.pairCounter
	all := [2][]entry{p.halves[0].load(a), p.halves[1].load(b)}
	rows, columns := p.halves[0].signatures.keys, p.halves[1].signatures.keys
	if over, _ := bits.Mul64(a.weight, b.weight); over != 0 || len(rows)*len(columns) > maxSignaturePairs {
		j.giveUp()
		return n
	}
	p.pairs = append(p.pairs[:0], make([]uint64, len(rows)*len(columns))...)
	j.steps += int64(len(p.pairs) + 2*(len(all[0])+len(all[1])))
	j.addPairs(all, sharing{factor: 1, divisor: 1})
	for i, row := range rows {
		for k, count := range p.pairs[i*len(columns):][:len(columns)] {
			if count != 0 && !j.overrun() {
				n = n.Plus(j.countSingles(row + columns[k]).Scaled(count))
			}
		}
	}
	return n
}

// addPairs adds the terms of one set of tokens, and of all that extend it by lower ones.
func (j *joiner) addPairs(entries [2][]entry, s sharing) {
	p, a, b := &j.pairCounter, len(entries[0]), len(entries[1])
	if j.overrun() {
		return
	}
	if a*b <= pairsPerEntry*(a+b) && j.tokens[s.last].members <= max(1, s.repeats) {
		j.comparePairs(entries, s)
		return
	}
	j.addAllPairs(entries, s)
	first, heights := len(p.buckets), [2]int{len(p.halves[0].entries), len(p.halves[1].entries)}
	j.fillBuckets(entries)
	for i, end := first, len(p.buckets); i < end; i++ {
		next := sharing{last: p.buckets[i].token, repeats: 1}
		if next.last == s.last {
			next.repeats += s.repeats
		}
		next.factor, next.divisor = -s.factor*next.repeats, s.divisor*(j.tokens[next.last].members-next.repeats+1)
		j.addPairs(p.buckets[i].entries, next)
	}
	p.buckets = p.buckets[:first]
	for i := range p.halves {
		p.halves[i].entries = p.halves[i].entries[:heights[i]]
	}
}

// addAllPairs adds the pairs whatever further tokens they share.
func (j *joiner) addAllPairs(entries [2][]entry, s sharing) {
	p := &j.pairCounter
	for i := range p.halves {
		h := &p.halves[i]
		h.present = h.present[:0]
		for _, e := range entries[i] {
			f := &h.footprints[e.index()]
			if h.weights[f.signature] == 0 {
				h.present = append(h.present, f.signature)
			}
			h.weights[f.signature] += f.weight
		}
	}
	a, b := &p.halves[0], &p.halves[1]
	for _, row := range a.present {
		weight, pairs := a.weights[row]/s.divisor*s.factor, p.pairs[int(row)*len(b.weights):]
		for _, column := range b.present {
			pairs[column] += weight * b.weights[column]
		}
		a.weights[row] = 0
	}
	for _, column := range b.present {
		b.weights[column] = 0
	}
	j.steps += int64(stepsPerAssignment + len(entries[0]) + len(entries[1]) + len(a.present)*len(b.present)/2)
}

// fillBuckets pushes a bucket for each token that both sides have.
func (j *joiner) fillBuckets(entries [2][]entry) {
	p, tokens, read := &j.pairCounter, j.tokens, 0
	seen := j.seenTokens[:0]
	for i := range p.halves {
		for _, e := range entries[i] {
			for _, t := range p.halves[i].tokensOf(e) {
				if tokens[t].places == [2]int32{} {
					seen = append(seen, t)
				}
				tokens[t].places[i]++
			}
			read += 1 + e.length()
		}
	}
	first := len(p.buckets)
	for _, t := range seen {
		sizes := tokens[t].places
		if tokens[t].places = [2]int32{}; sizes[0] == 0 || sizes[1] == 0 {
			continue
		}
		b := bucket{token: t}
		for i := range p.halves {
			b.entries[i] = p.halves[i].reserve(int(sizes[i]))
		}
		p.buckets = append(p.buckets, b)
		tokens[t].places[0] = int32(len(p.buckets))
	}
	for i := 0; i < len(p.halves) && len(p.buckets) > first; i++ {
		for _, e := range entries[i] {
			for length, t := range p.halves[i].tokensOf(e) {
				if at := tokens[t].places[0]; at != 0 {
					list := &p.buckets[at-1].entries[i]
					*list = append(*list, entry(e.index()<<entryBits|length))
				}
			}
		}
	}
	for _, b := range p.buckets[first:] {
		tokens[b.token].places[0] = 0
	}
	j.seenTokens = seen
	j.steps += int64(3*read/2 + 2*len(seen))
}

// reserve returns an empty list with room for n entries. Earlier lists stay valid if the stack moves.
func (h *half) reserve(n int) []entry {
	top := len(h.entries)
	if top+n > cap(h.entries) {
		h.entries = make([]entry, top, 2*(top+n))
	}
	h.entries = h.entries[:top+n]
	return h.entries[top : top : top+n]
}

// comparePairs adds the pairs that share no further member.
func (j *joiner) comparePairs(entries [2][]entry, s sharing) {
	p := &j.pairCounter
	a, b := &p.halves[0], &p.halves[1]
	p.masks = p.masks[:0]
	for _, e := range entries[1] {
		p.masks = append(p.masks, maskOf(b.tokensOf(e)))
	}
	for _, e := range entries[0] {
		f, tokens := &a.footprints[e.index()], a.tokensOf(e)
		mask, weight, pairs := maskOf(tokens), f.weight, p.pairs[int(f.signature)*len(b.weights):]
		if s.divisor != 1 {
			weight /= s.divisor
		}
		weight *= s.factor
		for k, other := range entries[1] {
			g := &b.footprints[other.index()]
			if mask&p.masks[k] == 0 {
				pairs[g.signature] += weight * g.weight
			} else {
				pairs[g.signature] += weight * j.weightBeside(tokens, b.tokensOf(other), g.weight)
				j.steps += stepsPerTry
			}
		}
	}
	j.steps += int64(stepsPerTry + 2*(len(entries[0])+len(entries[1])) + len(entries[0])*len(entries[1])/2)
}

// maskOf has a bit for each token modulo 64.
func maskOf(tokens []token) (mask uint64) {
	for _, t := range tokens {
		mask |= 1 << (t % 64)
	}
	return mask
}
