package exact

import (
	"encoding/binary"
	"slices"

	"github.com/countercheck/countercheck/internal/engine/natural"
)

// A kind of group is cached while it has credit. Misses spend credit; hits, and a share of the work
// done without the cache, earn it. So the cache costs little where it never hits.
const (
	kindBits     = 12
	maxCredit    = 1 << 20
	maxDebt      = 1 << 14
	stepsPerMiss = 48
	lookupWeight = 3 // a lookup waits for memory, so it costs more than its steps
	workShare    = 8
)

// groupHistory is what the search has learnt about one kind of group.
type groupHistory struct {
	credit int32
	steps  int32 // a running mean of the cost of a count; 0 before the first
	joins  joinHistory
}

func (x *groupHistory) earn(credit int64) { x.credit = int32(min(int64(x.credit)+credit, maxCredit)) }

func (x *groupHistory) record(steps int64) {
	x.earn(steps / workShare)
	if steps = min(steps, 1<<30); x.steps != 0 {
		steps = (7*int64(x.steps) + steps) / 8
	}
	x.steps = int32(max(1, steps))
}

func (e *engine) kindOf(group set) *groupHistory {
	return &e.kinds[uint64(group)*0x9E3779B97F4A7C15>>(64-kindBits)]
}

func (e *engine) countCached(group, linked set) (n natural.Number) {
	c := &e.cache
	kind := e.kindOf(group)
	began := e.steps
	shared := e.jobTable != nil && (kind.steps == 0 || int64(kind.steps) >= e.jobTable.worthSharing)
	if kind.credit < -maxDebt && !shared {
		n = e.solve(group, linked, nil)
		kind.record(e.steps - began)
		return n
	}
	start := len(e.pending)
	e.describe(group)
	key := e.pending[start:]
	hash := hashKey(key)
	e.steps += int64(stepsPerMiss + len(key))
	kind.credit = max(kind.credit-lookupWeight*int32(stepsPerMiss+len(key)), -2*maxDebt)
	if s := c.find(hash, key); s != nil && s.length != 0 {
		kind.earn(int64(s.steps))
		s.reused = true
		if n, e.pending = c.value(s), e.pending[:start]; n.IsZero() {
			e.conflict = e.causeOf(group)
		}
		return n
	}
	if shared {
		n = e.solveTogether(group, linked, e.jobTable.post(hash, key))
	} else {
		n = e.solve(group, linked, nil)
	}
	if e.err == nil {
		kind.record(e.steps - began)
		c.store(hash, key, n, e.steps-began)
	}
	e.pending = e.pending[:start]
	return n
}

// describe pushes all that the group's count depends on: its vertices, their ties
// and domains, and the uses of classes that those domains do not show.
func (e *engine) describe(group set) {
	const endOfList, implicit, tie, firstGap = 0, 1, 2, 3
	key, classes := binary.LittleEndian.AppendUint64(e.pending, uint64(group)), e.classes
	for s := group; s != 0; s = s.rest() {
		d := &e.domains[s.first()]
		if d.tied.rest() != 0 {
			key = binary.AppendUvarint(append(key, tie), uint64(d.tied))
		}
		if !e.explicit.has(s.first()) {
			key = append(key, implicit)
			continue
		}
		previous := int32(-firstGap)
		for _, x := range d.list {
			if classes[x].left != 0 {
				key, previous = binary.AppendUvarint(key, uint64(x-previous)), x-firstGap
			}
		}
		key = append(key, endOfList)
	}
	var storage [maxEngineOrder]int32
	uses := storage[:0]
	for s := e.assigned; s != 0 && e.injective; s = s.rest() {
		x := e.images[s.first()]
		if e.rivals(x)&group&^e.explicit != 0 || classes[x].left != 0 && e.holders(x, group) != 0 {
			uses = append(uses, x)
		}
	}
	slices.Sort(uses)
	for _, x := range uses {
		key = binary.AppendUvarint(key, uint64(x))
	}
	e.pending = key
}
