package exact

import (
	"math/bits"

	"github.com/countercheck/countercheck/internal/engine/natural"
)

const (
	maxCells = 255
	// A signature has room for all cells of this many singles, unless the parts are large.
	fewSingles = 4
)

// singles counts the ways to assign a group's vertices without edges, after the others have taken some members. Only the number
// taken from each cell of their Venn diagram matters. A signature holds those numbers, each in a field of bits.
type singles struct {
	cells   []signedCell
	units   [maxCells + 1]uint64 // by classMarks.cell: the signature of one member
	rivals  []rivalry
	numbers numbering
	known   []natural.Number // by number
}

type signedCell struct {
	cell
	used  bool
	field uint64
}

// rivalry is a set of singles that shared cells connect.
type rivalry struct {
	vertices  set
	fields    uint64
	untouched natural.Number
}

// layOutCells finds the cells of the given vertices. The parts take at most the given number of members.
func (j *joiner) layOutCells(vertices set, taken int) {
	s, d := &j.singles, &j.distinct
	d.reset(len(j.classes))
	for v := vertices; v != 0; v = v.rest() {
		list := j.domains[v.first()].list
		for _, x := range list {
			if d.takers[x] == 0 {
				d.seen = append(d.seen, x)
			}
			d.takers[x] |= only(v.first())
		}
		j.steps += int64(stepsPerTry + len(list))
	}
	s.cells = s.cells[:0]
	at := 0
	for _, x := range d.seen {
		takers := d.takers[x]
		if d.takers[x] = 0; at == len(s.cells) || s.cells[at].takers != takers {
			for at = 0; at < len(s.cells) && s.cells[at].takers != takers; {
				at++
			}
			if at == len(s.cells) {
				s.cells = append(s.cells, signedCell{cell: cell{takers: takers}})
			}
		}
		if s.cells[at].members += int64(j.marks[x].left); j.allCells || j.marks[x].users != 0 {
			if j.marks[x].users == 0 {
				j.used = append(j.used, x)
			}
			j.marks[x].cell, s.cells[at].used = uint8(at+1), true
		}
	}
	j.steps += int64(len(d.seen))
	if len(s.cells) > maxCells || !s.assignFields(taken) {
		j.giveUp()
		return
	}
	j.findRivalries(vertices)
}

// assignFields reports whether a signature has room for all cells in use.
func (s *singles) assignFields(taken int) bool {
	shift := 0
	for i := range s.cells {
		if c := &s.cells[i]; c.used {
			// The pairs that are subtracted again take a member twice, but their signatures are never read.
			width := bits.Len(uint(min(int64(taken), c.members)))
			s.units[i+1], c.field = 1<<shift, (1<<width-1)<<shift
			shift += width
		}
	}
	return shift <= 64
}

func (j *joiner) findRivalries(vertices set) {
	s := &j.singles
	s.rivals, s.known = s.rivals[:0], s.known[:0]
	s.numbers.reset()
	for vertices != 0 {
		r := rivalry{vertices: only(vertices.first())}
		for before := set(0); before != r.vertices; {
			before = r.vertices
			for _, c := range s.cells {
				if c.takers&r.vertices != 0 {
					r.vertices, r.fields = r.vertices|c.takers, r.fields|c.field
				}
			}
		}
		r.untouched = j.countRivals(r.vertices, 0)
		s.rivals, vertices = append(s.rivals, r), vertices&^r.vertices
	}
}

func (j *joiner) countSingles(signature uint64) natural.Number {
	s, product := &j.singles, natural.Of(1)
	for i := range s.rivals {
		r := &s.rivals[i]
		n := r.untouched
		if signature&r.fields != 0 {
			at, fresh := s.numbers.number(signature & r.fields)
			if fresh {
				s.known = append(s.known, j.countRivals(r.vertices, signature))
			}
			n = s.known[at]
		}
		product = product.Times(n)
	}
	j.steps += int64(stepsPerTry * (1 + len(s.rivals)))
	return product
}

func (j *joiner) countRivals(vertices set, signature uint64) natural.Number {
	d, k := &j.distinct, vertices.size()
	d.cells = d.cells[:0]
	var all int64
	for _, c := range j.singles.cells {
		if c.takers&vertices == 0 {
			continue
		}
		left := cell{members: c.members - int64(signature&c.field>>bits.TrailingZeros64(c.field))}
		for s := c.takers; s != 0; s = s.rest() {
			left.takers |= only((vertices & (only(s.first()) - 1)).size())
		}
		if all += left.members; left.members > 0 {
			d.cells = append(d.cells, left)
		}
	}
	j.steps += int64(2 * len(j.singles.cells))
	switch {
	case k == 1:
		return natural.Of(uint64(all))
	case k <= fewSets && k*bits.Len64(uint64(all)) <= 64:
		j.steps += partitionSteps(k)
		return natural.Of(d.byPartitions(1<<k - 1))
	}
	n, steps, ok := d.count(k)
	if j.steps += steps; !ok {
		j.giveUp()
	}
	return n
}
