package exact

import "math/bits"

const (
	maxTokens     = 11
	maxFootprints = 1 << 19
	// A side's weights sum to less than this, which leaves room to count each once for every subset of its tokens.
	maxSideWeight = 1 << (63 - maxTokens)

	stepsPerFootprint = 6
)

// token numbers a class that several parts use, from 1.
type token = uint16

// footprint is all that the rest of a group can notice of some embeddings of a part.
type footprint struct {
	tokens    [maxTokens]token // ascending, one for each member taken
	length    uint16
	signature uint64 // the members taken from each cell; see singles
	weight    uint64 // the number of embeddings
}

// side holds the footprints of one part, or of several together.
type side struct {
	listings   uint16
	footprints []footprint
	weight     uint64
}

func (j *joiner) giveUp() { j.limit = -1 }

func (j *joiner) overrun() bool { return j.steps > j.limit }

// extend sets f to base with one more member.
func (j *joiner) extend(f, base *footprint, t token, cell uint8, members uint64) {
	*f = *base
	f.signature += j.singles.units[cell]
	var over uint64
	if over, f.weight = bits.Mul64(f.weight, members); over != 0 {
		j.giveUp()
	}
	if t != 0 {
		j.insert(f, t)
	}
}

func (j *joiner) insert(f *footprint, t token) {
	if f.length == maxTokens {
		j.giveUp()
		return
	}
	i := f.length
	for ; i > 0 && f.tokens[i-1] > t; i-- {
		f.tokens[i] = f.tokens[i-1]
	}
	f.tokens[i] = t
	f.length++
}

// add merges f into the side that is being built.
func (j *joiner) add(s *side, f *footprint) {
	if s.weight += f.weight; f.weight >= maxSideWeight || s.weight >= maxSideWeight || len(s.footprints) == maxFootprints {
		j.giveUp()
		return
	}
	j.steps += stepsPerFootprint
	key := f.signature
	for _, t := range f.tokens[:f.length] {
		key = (bits.RotateLeft64(key, 29) + uint64(t)) * 0x9E3779B97F4A7C15
	}
	for ; ; key++ {
		at, fresh := j.numbers.number(key)
		if fresh {
			s.footprints = append(s.footprints, *f)
			return
		}
		if known := &s.footprints[at]; known.signature == f.signature && known.tokens == f.tokens {
			known.weight += f.weight
			return
		}
	}
}

func (j *joiner) begin(s *side, listings uint16) {
	*s = side{listings: listings, footprints: s.footprints[:0]}
	j.numbers.reset()
}

// project turns the record of the i-th vertex's choices into footprints, and returns the record that follows.
func (j *joiner) project(s *side, l *listing, i int, record []int32, base *footprint) []int32 {
	var f footprint
	for ; !j.overrun(); j.steps += stepsPerTry {
		x := record[0]
		if record = record[1:]; x == endOfChoices {
			break
		}
		c := &j.marks[x]
		j.extend(&f, base, c.token, c.cell, uint64(c.left))
		j.path[i] = x
		if c.left--; i+1 < l.cover {
			record = j.project(s, l, i+1, record, &f)
		} else {
			record = j.gatherChoices(l, record)
			j.expand(s, 1<<(len(l.order)-l.cover-1), &f)
		}
		c.left++
	}
	return record
}

// expand gives a choice to the vertex with the given bit and to those below it.
func (j *joiner) expand(s *side, taker uint16, base *footprint) {
	var f footprint
	j.steps += int64(len(j.options))
	for i := range j.options {
		c := &j.options[i]
		if c.takers&taker == 0 || c.left == 0 || j.overrun() {
			continue
		}
		if j.extend(&f, base, c.token, c.cell, uint64(c.left)); taker == 1 {
			j.add(s, &f)
			continue
		}
		c.left--
		j.expand(s, taker>>1, &f)
		c.left++
	}
}

// multiply sets s to the disjoint pairs of a and b, without the tokens that no other side has.
func (j *joiner) multiply(s, a, b *side) {
	j.begin(s, a.listings|b.listings)
	if over, _ := bits.Mul64(a.weight, b.weight); over != 0 {
		j.giveUp()
	}
	for i := 0; i < len(a.footprints) && !j.overrun(); i++ {
		p := &a.footprints[i]
		var kept footprint
		j.insertShared(&kept, p, s.listings)
		for k := range b.footprints {
			q := &b.footprints[k]
			if weight := j.weightBeside(p.tokens[:p.length], q.tokens[:q.length], q.weight); weight != 0 {
				f := kept
				f.signature, f.weight = p.signature+q.signature, p.weight*weight
				j.insertShared(&f, q, s.listings)
				j.add(s, &f)
			}
		}
		j.steps += int64(stepsPerFootprint * len(b.footprints))
	}
}

func (j *joiner) insertShared(f, from *footprint, listings uint16) {
	for _, t := range from.tokens[:from.length] {
		if j.tokens[t].users&^listings != 0 {
			j.insert(f, t)
		}
	}
}

// weightBeside returns how many of the embeddings with the tokens b avoid one with the tokens a.
func (j *joiner) weightBeside(a, b []token, weight uint64) uint64 {
	for len(a) > 0 && len(b) > 0 {
		switch t := a[0]; {
		case t < b[0]:
			a = a[1:]
		case t > b[0]:
			b = b[1:]
		default:
			members := j.tokens[t].members
			free := members
			for ; len(a) > 0 && a[0] == t; a = a[1:] {
				free--
			}
			for ; len(b) > 0 && b[0] == t; b = b[1:] {
				if free == 0 {
					return 0
				}
				weight = weight / members * free
				members, free = members-1, free-1
			}
		}
	}
	return weight
}
