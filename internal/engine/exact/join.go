package exact

import (
	"cmp"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/engine/natural"
)

const (
	maxListings     = 15
	maxListingSteps = 1 << 22
	// About what the search spends on a node.
	stepsPerBranch = 400
	// A kind of group is not joined if branching on it takes fewer steps than this.
	leastBranching = 2000
	// A join may always take this many steps. Beyond that, failures may cost one part in wasteShare of all other work.
	freeJoinSteps = 100_000
	wasteShare    = 8
	// Branching is measured again once joins have taken this many times its steps.
	joinsPerBranching = 32
	// The vertices of a branch that is worth starting at.
	largeBranch = 4
)

// joiner counts a group whose parts are small. It lists each part once, where branching would go through
// one part for each embedding of another, and then counts the combinations that do not collide.
// For that, an embedding is reduced to its footprint: the classes that other parts use too, and what it takes from the singles.
type joiner struct {
	*engine
	limit       int64 // the steps at which the work in hand is given up
	cacheless   bool  // the cache seldom hits
	branchSteps int64 // what it takes a node of the search to cost

	listings []listing
	slots    [maxListedVertices * (maxListedVertices + 1) / 2][]int32
	path     [maxListedVertices]int32 // the classes of the covering vertices
	longRows longRows
	marks    []classMarks
	used     []int32 // the classes with users or a cell
	allCells bool    // all cells count as used, whether a listing has marked them or not

	tokens          []tokenInfo
	seenTokens      []token
	options, shared []choice
	sides           [maxListings + 1]side
	numbers         numbering
	singles         singles
	pairCounter     pairCounter
}

type classMarks struct {
	left  int32  // its members that are free; beside the marks, to spare a wait for memory
	open  uint16 // scratch: the vertices of one part that may take it
	users uint16 // the listings that hold it
	token token
	cell  uint8 // its number among the singles' cells, from 1
}

type tokenInfo struct {
	members uint64
	users   uint16
	places  [2]int32 // scratch for fillBuckets
}

func newJoiner(e *engine) *joiner {
	j := &joiner{engine: e, branchSteps: stepsPerBranch, cacheless: e.mostAreRivals(), marks: make([]classMarks, len(e.classes))}
	for x, size := range e.space.Sizes {
		j.marks[x].left = size
	}
	return j
}

// joinHistory is what the search has learnt about joining one kind of group.
type joinHistory struct {
	credit    int64 // failures spend it, and all other work earns it
	perChoice int64 // a running mean of what branching costs for each class; 0 before the first time
	joined    int64 // the steps of joins since the last branching
	costly    set   // the parts that made the latest join fail
}

// joinOrBranch counts a group with edges. A join may take about what branching has taken on groups of
// that kind, so now and then the search branches only to measure that again. Without the cache's help, the sizes of the parts tell better.
func (e *engine) joinOrBranch(group, linked set, job *job) natural.Number {
	h, began := &e.kindOf(group).joins, e.steps
	choices := int64(e.fewestChoices(linked))
	branching := h.perChoice * choices
	if e.joiner.cacheless {
		branching = math.MaxInt64 / (2 * joinsPerBranching)
	}
	if h.credit >= 0 && branching >= leastBranching && h.joined < joinsPerBranching*branching {
		n, costly := e.joiner.count(group, linked, min(2*branching, freeJoinSteps+h.credit+max(0, e.steps/wasteShare-e.wasted)))
		spent := e.steps - began
		if costly == 0 {
			h.credit, h.joined = h.credit+spent/3, h.joined+spent
			return n
		}
		h.credit, h.costly, e.wasted = h.credit-spent, costly, e.wasted+spent
	}
	began = e.steps - e.wasted
	if e.strategy.delays == nil {
		if linked = cmp.Or(h.costly&linked, linked); group == e.all && e.joiner.cacheless {
			linked = cmp.Or(e.cutVertices(linked), linked)
		}
	}
	n := e.branchOn(e.choose(group, linked), group, job)
	spent := e.steps - e.wasted - began
	if h.perChoice == 0 {
		h.perChoice = spent / choices
	}
	h.credit, h.perChoice, h.joined = h.credit+spent/wasteShare, (3*h.perChoice+spent/choices)/4, 0
	return n
}

// cutVertices returns the vertices on cycles that cut a large branch off the others. If the search starts
// elsewhere, it lists that branch again for each way that leads to the same class of the cut vertex.
func (e *engine) cutVertices(vertices set) (cuts set) {
	for s := e.coreOf(vertices); s != 0 && e.explicit == 0; s = s.rest() {
		large := 0
		for open := vertices &^ only(s.first()); open != 0; {
			part := e.joinedTo(open.first(), open)
			if open &^= part; part.size() >= largeBranch {
				large++
			}
		}
		if large > 1 {
			cuts |= only(s.first())
		}
	}
	return cuts
}

// count returns the group's count, or else the vertices among which to branch.
func (j *joiner) count(group, linked set, allowed int64) (n natural.Number, costly set) {
	if costly = j.findParts(group, linked); costly != 0 {
		return n, costly
	}
	for s := j.assigned; s != 0; s = s.rest() {
		j.marks[j.images[s.first()]].left--
	}
	defer j.clearMarks()
	began := j.steps
	j.allCells = (group &^ linked).size() <= fewSingles
	empty, costly := j.listAll(min(allowed/2, maxListingSteps))
	if empty != 0 {
		j.conflict = j.causeOf(empty)
		return n, 0
	}
	if costly != 0 {
		return n, costly
	}
	part, steps := j.cheapestBranch()
	j.limit = j.steps + min(2*(steps+j.steps-began), allowed-(j.steps-began), 8*maxListingSteps)
	if n = j.combine(group, linked); j.overrun() {
		return natural.Number{}, part
	}
	if n.IsZero() {
		j.conflict = j.causeOf(group)
	}
	return n, 0
}

// findParts sets up a listing for each part, unless some vertices must be branched on first.
func (j *joiner) findParts(group, linked set) (costly set) {
	if group&^linked&^j.explicit != 0 {
		return linked
	}
	j.listings = j.listings[:0]
	for open := linked; open != 0; {
		part := j.joinedTo(open.first(), linked)
		if open &^= part; part.size() > maxListedVertices || part&j.explicit == 0 {
			costly |= part
			continue
		}
		if len(j.listings) == maxListings {
			return linked
		}
		j.listings = grown(j.listings)
		l := &j.listings[len(j.listings)-1]
		l.vertices, l.bit, l.start, l.cost, l.complete = part, 1<<(len(j.listings)-1), j.choose(part, part), 0, false
	}
	return costly
}

// listAll gives each part about the steps that branching on it would take, which grow with what the other
// parts turn out to cost. It returns a part without embeddings, or the parts that it could not list.
func (j *joiner) listAll(most int64) (empty, costly set) {
	var total int64
	waiting := len(j.listings)
	for tried := true; tried && !j.stopped(); {
		tried = false
		for i := range j.listings {
			l := &j.listings[i]
			steps := min(int64(j.choices(l.start))*(j.branchSteps+total-l.cost), most)
			if l.complete || steps < 2*l.cost {
				continue
			}
			total, l.last = total-l.cost, waiting == 1 && j.allCells
			if j.list(l, steps); l.complete && len(l.record) == 1 {
				return l.vertices, 0
			}
			if total, tried = total+l.cost, true; l.complete {
				waiting--
			}
		}
	}
	for i := range j.listings {
		if !j.listings[i].complete {
			costly |= j.listings[i].vertices
		}
	}
	return 0, costly
}

// cheapestBranch returns the part to branch on if the join fails, and about the steps of listing the others again for each choice.
func (j *joiner) cheapestBranch() (part set, steps int64) {
	var total int64
	for i := range j.listings {
		total += j.listings[i].cost
	}
	steps = math.MaxInt64
	for i := range j.listings {
		l := &j.listings[i]
		if cost := int64(j.choices(l.start))*(j.branchSteps+3*(total-l.cost)) + l.cost; cost < steps {
			part, steps = l.vertices, cost
		}
	}
	return part, steps
}

// combine counts the group from its listings, unless it overruns the limit.
func (j *joiner) combine(group, linked set) (n natural.Number) {
	j.numberTokens()
	j.layOutCells(group&^linked, linked.size())
	sides := j.sides[:len(j.listings)]
	for i := range sides {
		j.begin(&sides[i], j.listings[i].bit)
		j.longRows.reset()
		j.project(&sides[i], &j.listings[i], 0, j.listings[i].record, &footprint{weight: 1})
	}
	for len(sides) > 2 && !j.overrun() {
		slices.SortStableFunc(sides, func(a, b side) int { return cmp.Compare(len(b.footprints), len(a.footprints)) })
		a, b, product := &sides[len(sides)-2], &sides[len(sides)-1], &j.sides[maxListings]
		if j.steps+8*stepsPerFootprint*int64(len(a.footprints))*int64(len(b.footprints)) > j.limit {
			j.giveUp()
			break
		}
		j.multiply(product, a, b)
		*a, *product, sides = *product, *a, sides[:len(sides)-1]
	}
	if len(sides) == 2 && !j.overrun() {
		return j.countPairs(&sides[0], &sides[1])
	}
	for i := 0; i < len(sides[0].footprints) && !j.overrun(); i++ {
		f := &sides[0].footprints[i]
		n = n.Plus(j.countSingles(f.signature).Scaled(f.weight))
	}
	return n
}

func (j *joiner) numberTokens() {
	j.tokens = append(j.tokens[:0], tokenInfo{})
	for _, x := range j.used {
		if m := &j.marks[x]; m.users&(m.users-1) != 0 {
			m.token = token(len(j.tokens))
			j.tokens = append(j.tokens, tokenInfo{members: uint64(j.marks[x].left), users: m.users})
		}
	}
	if j.steps += int64(len(j.used)); len(j.tokens) > math.MaxUint16 {
		j.giveUp()
	}
}

func (j *joiner) clearMarks() {
	for _, x := range j.used {
		j.marks[x] = classMarks{left: j.marks[x].left}
	}
	for s := j.assigned; s != 0; s = s.rest() {
		j.marks[j.images[s.first()]].left++
	}
	j.used = j.used[:0]
}
