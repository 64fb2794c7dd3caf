package exact

import (
	"math/bits"

	"github.com/countercheck/countercheck/internal/engine/natural"
)

const (
	// Up to this many sets, the formula over partitions beats the table.
	maxPartitionSets = 7
	// The table is given up beyond this many entries.
	maxDistinctStates = 1 << 14
)

// cell is one cell of a Venn diagram: the members that exactly these sets hold.
type cell struct {
	takers  set
	members int64
}

// kind stands for the sets that are equal to one another.
type kind struct {
	taker  int
	sets   int
	stride int
}

// distinctCounter counts systems of distinct representatives from the sets' Venn diagram.
type distinctCounter struct {
	takers []set // scratch, for each class
	seen   []int32
	cells  []cell
	kinds  []kind
	ways   []natural.Number
	term   []natural.Number
	common [1 << maxPartitionSets]uint64
	counts [1 << maxPartitionSets]uint64
}

func (d *distinctCounter) reset(classes int) {
	if d.takers == nil {
		d.takers = make([]set, classes)
	}
	d.seen, d.cells = d.seen[:0], d.cells[:0]
}

func (d *distinctCounter) add(takers set, members int64) {
	if members == 0 {
		return
	}
	for i := range d.cells {
		if d.cells[i].takers == takers {
			d.cells[i].members += members
			return
		}
	}
	d.cells = append(d.cells, cell{takers, members})
}

// count counts the systems for sets 0 to k-1, unless that takes too large a table.
func (d *distinctCounter) count(k int) (n natural.Number, steps int64, ok bool) {
	n, sets := d.peel(1<<k - 1)
	steps = int64(stepsPerAssignment + len(d.cells)*k)
	if sets == 0 || n.IsZero() {
		return n, steps, true
	}
	states := d.sortKinds(sets)
	if sets.size() <= maxPartitionSets && d.fitsWord(sets) {
		return n.Scaled(d.byPartitions(sets)), steps + partitionSteps(sets.size()), true
	}
	if states > maxDistinctStates {
		return n, steps, false
	}
	rest, work := d.byCells(states, sets.size())
	return n.Times(rest), steps + work, true
}

// peel takes out the sets that contain all others: whatever those take, such a set loses one member to each.
func (d *distinctCounter) peel(sets set) (natural.Number, set) {
	n := natural.Of(1)
	for sets != 0 {
		everywhere, members := sets, int64(0)
		for _, c := range d.cells {
			if c.takers&sets != 0 {
				everywhere &= c.takers
				members += c.members
			}
		}
		if members < int64(sets.size()) {
			return natural.Number{}, 0
		}
		if everywhere == 0 {
			break
		}
		for ; everywhere != 0; everywhere = everywhere.rest() {
			sets &^= only(everywhere.first())
			n = n.Scaled(uint64(members) - uint64(sets.size()))
		}
	}
	return n, sets
}

// sortKinds groups equal sets, and returns the size of the table that they need.
func (d *distinctCounter) sortKinds(sets set) int {
	d.kinds = d.kinds[:0]
	states := 1
	for sets != 0 {
		taker, equal := sets.first(), sets
		for _, c := range d.cells {
			if c.takers.has(taker) {
				equal &= c.takers
			} else {
				equal &^= c.takers
			}
		}
		d.kinds = append(d.kinds, kind{taker, equal.size(), states})
		states = min(states*(equal.size()+1), maxDistinctStates+1)
		sets &^= equal
	}
	return states
}

// fitsWord reports whether the product of the sets' sizes, which bounds the count, is below 2^64.
func (d *distinctCounter) fitsWord(sets set) bool {
	length := 0
	for ; sets != 0; sets = sets.rest() {
		var size int64
		for _, c := range d.cells {
			if c.takers.has(sets.first()) {
				size += c.members
			}
		}
		length += bits.Len64(uint64(size))
	}
	return length <= 64
}

// blockWeight[b] is (-1)^(b-1)·(b-1)!, the Möbius weight of a block of b sets that take the same member.
var blockWeight = [maxPartitionSets + 1]int64{0, 1, -1, 2, -6, 24, -120, 720}

func partitionSteps(sets int) int64 { return 1 << (3 * sets / 2) }

func (d *distinctCounter) byPartitions(sets set) uint64 {
	common := d.common[:1<<sets.size()]
	clear(common)
	for _, c := range d.cells {
		packed := 0
		for i, s := 0, sets; s != 0; i, s = i+1, s.rest() {
			packed |= int(c.takers>>s.first()&1) << i
		}
		common[packed] += uint64(c.members)
	}
	return d.fromCellSizes(common)
}

// fromCellSizes is inclusion and exclusion over which sets collide. It overwrites the sizes,
// which are indexed by takers. Terms may wrap around; their sum does not.
func (d *distinctCounter) fromCellSizes(common []uint64) uint64 {
	subsets := len(common)
	if subsets == 8 {
		all := common[7]
		ab, ac, bc := common[3]+all, common[5]+all, common[6]+all
		a, b, c := common[1]+ab+ac-all, common[2]+ab+bc-all, common[4]+ac+bc-all
		return a*b*c - ab*c - ac*b - bc*a + 2*all
	}
	for bit := 1; bit < subsets; bit <<= 1 {
		for s := bit; s < subsets; s = (s + 1) | bit {
			common[s^bit] += common[s]
		}
	}
	for s := range common {
		common[s] *= uint64(blockWeight[bits.OnesCount(uint(s))])
	}
	d.counts[0] = 1
	// The block of the first set is chosen first, so below the top only subsets without that set are needed.
	for s := 2; ; s += 2 {
		s = min(s, subsets-1)
		first := s & -s
		others, sum := s^first, uint64(0)
		for block := others; ; block = (block - 1) & others {
			sum += common[block|first] * d.counts[others^block]
			if block == 0 {
				break
			}
		}
		if d.counts[s] = sum; s == subsets-1 {
			return sum
		}
	}
}

// byCells goes through the cells with a table of how many sets of each kind have been served.
func (d *distinctCounter) byCells(states, sets int) (natural.Number, int64) {
	d.ways = append(d.ways[:0], make([]natural.Number, states)...)
	d.ways[0] = natural.Of(1)
	var steps int64
	for _, c := range d.cells {
		d.term = append(d.term[:0], d.ways...)
		choices := natural.Of(1)
		for taken := int64(1); taken <= min(c.members, int64(sets)); taken++ {
			served, work := d.serveOneMore(c.takers)
			if steps += work; !served {
				break
			}
			choices = choices.Scaled(uint64(c.members - taken + 1)).Over(uint64(taken))
			for state, ways := range d.term {
				if !ways.IsZero() {
					d.ways[state] = d.ways[state].Plus(ways.Times(choices))
				}
			}
		}
	}
	return d.ways[states-1], steps
}

// serveOneMore advances the term by giving one member to any waiting set among the takers.
func (d *distinctCounter) serveOneMore(takers set) (served bool, steps int64) {
	for state := len(d.term) - 1; state >= 0; state-- {
		ways := d.term[state]
		if ways.IsZero() {
			continue
		}
		d.term[state] = natural.Number{}
		for _, k := range d.kinds {
			if !takers.has(k.taker) {
				continue
			}
			if waiting := k.sets - int(uint32(state)/uint32(k.stride)%uint32(k.sets+1)); waiting > 0 {
				d.term[state+k.stride] = d.term[state+k.stride].Plus(ways.Scaled(uint64(waiting)))
				served = true
			}
			steps += 3
		}
	}
	return served, steps + int64(len(d.term))
}
