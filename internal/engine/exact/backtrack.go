package exact

import (
	"encoding/binary"

	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// backtracker counts queries that are too large for the engine. It gains from
// classes of twins but does not decompose.
type backtracker struct {
	*meter
	partial *space.Partial
	order   int
	choices []byte // the shared choices in force, which name this point of the search to all threads
}

// Threads share this many choices from the root.
const sharedChoices = 4

func newBacktracker(s *space.Quotient, o Options, m *meter) *backtracker {
	return &backtracker{meter: m, partial: space.NewPartial(s, o.Plain), order: s.Order()}
}

func (b *backtracker) pinned(pins []Pin, body func()) {
	switch {
	case b.stopped():
	case len(pins) == 0:
		body()
	case b.partial.Allows(pins[0].Vertex, pins[0].Class):
		b.try(pins[0].Vertex, pins[0].Class, func() { b.pinned(pins[1:], body) })
	}
}

func (b *backtracker) try(u int, x int32, body func()) {
	if b.partial.Assign(u, x) {
		body()
	}
	b.partial.Undo()
	b.steps += stepsPerAssignment + b.partial.TakeWork()
}

// nextChoice returns the vertex with the fewest classes.
func (b *backtracker) nextChoice() (int, []int32) {
	best := -1
	for u := range b.order {
		if !b.partial.Assigned(u) && (best < 0 || len(b.partial.Domain(u)) < len(b.partial.Domain(best))) {
			best = u
		}
	}
	b.steps += int64(b.order)
	if best < 0 {
		return -1, nil
	}
	return best, b.partial.Domain(best)
}

func (b *backtracker) eachChoice(u int, body func(class int32, members uint64)) {
	for _, x := range b.partial.Domain(u) {
		if members := uint64(b.partial.Left(x)); b.partial.Open(u, x) && !b.stopped() {
			b.try(u, x, func() { body(x, members) })
		}
	}
}

func (b *backtracker) countRest() natural.Number {
	u, classes := b.nextChoice()
	if u < 0 {
		return natural.Of(1)
	}
	if b.jobTable != nil && len(classes) > 1 && len(b.choices) < 4*sharedChoices {
		return b.countTogether(u, classes)
	}
	var sum natural.Number
	b.eachChoice(u, func(_ int32, members uint64) { sum = sum.Plus(b.countRest().Scaled(members)) })
	return sum
}

func (b *backtracker) countTogether(u int, classes []int32) natural.Number {
	j := b.jobTable.post(hashKey(b.choices), b.choices)
	if n := j.count.Load(); n != nil {
		return *n
	}
	sum, ok := j.divide(u, classes).sum(b.thread, func(x int32) (n natural.Number, ok bool) {
		if members := uint64(b.partial.Left(x)); b.partial.Open(u, x) && !b.stopped() {
			b.choices = binary.LittleEndian.AppendUint32(b.choices, uint32(x))
			b.try(u, x, func() { n = b.countRest().Scaled(members) })
			b.choices = b.choices[:len(b.choices)-4]
		}
		return n, b.err == nil
	})
	if ok {
		j.finish(sum)
	}
	return sum
}

func (b *backtracker) tallyRest(t *tally) {
	b.eachChoice(t.vertex, func(x int32, members uint64) {
		if t.wanted(x) {
			if n := b.countRest(); !n.IsZero() {
				t.add(x, n.Scaled(members))
			}
		}
	})
}
