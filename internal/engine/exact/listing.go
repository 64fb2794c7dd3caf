package exact

import (
	"math"

	"github.com/countercheck/countercheck/internal/engine/space"
)

const (
	maxListedVertices = 12
	endOfChoices      = -1
)

// listing holds the embeddings of one part, a set of vertices that edges connect. Its first vertices
// cover all edges and are enumerated. For each of the others it holds only a list of classes.
type listing struct {
	vertices set
	bit      uint16 // among the listings of one group
	start    int
	order    []listedVertex
	cover    int
	// record is the search tree in preorder. The choices of a covering vertex end with endOfChoices, and each other list begins with its length.
	record   []int32
	cost     int64 // of the latest try
	complete bool
	// last says that all other parts are listed, so that only the classes that they use need a mark.
	last bool
}

type listedVertex struct {
	vertex int
	slot   int // of its classes, once all earlier neighbours are assigned
	onward []narrowing
	// row is set if its classes are just a row of this link, from the vertex at parent. Those are not recorded.
	row    *space.Link
	parent int
}

// narrowing takes the classes of a later vertex from one slot to another.
type narrowing struct {
	link     *space.Link
	from, to int    // from is -1 for an implicit domain
	open     uint16 // the vertex's bit in classMarks.open, if from is its whole explicit domain
}

// arrange orders the part from its start on, so that cycles close early.
func (j *joiner) arrange(l *listing) {
	var place [maxEngineOrder]int
	var placed set
	l.order = l.order[:0]
	add := func(u int) {
		place[u], placed = len(l.order), placed|only(u)
		l.order = grown(l.order)
		v := &l.order[place[u]]
		v.vertex, v.slot, v.onward = u, -1, v.onward[:0]
	}
	for u := l.start; u >= 0; u = j.nextListed(l.vertices&^placed, placed) {
		add(u)
	}
	l.cover = len(l.order)
	for s := l.vertices &^ placed; s != 0; s = s.rest() {
		add(s.first())
	}
	slots := len(l.order)
	for i := range l.order {
		if v := &l.order[i]; i == 0 || j.explicit.has(v.vertex) {
			v.slot, j.slots[i] = i, j.listOf(v.vertex)
		}
	}
	for i := range l.cover {
		v := &l.order[i]
		for s := j.domains[v.vertex].edges & l.vertices; s != 0; s = s.rest() {
			if at := place[s.first()]; at > i {
				n := narrowing{link: j.links[v.vertex][s.first()], from: l.order[at].slot, to: slots}
				if n.from == at {
					n.open = 1 << at
				}
				if l.order[at].row, l.order[at].parent = nil, i; n.from < 0 {
					l.order[at].row = n.link
				}
				v.onward, l.order[at].slot = append(v.onward, n), slots
				slots++
			}
		}
	}
	j.steps += int64(stepsPerAssignment * len(l.order))
}

// grown adds an element, and reuses the one that was there before the slice was cut.
func grown[T any](s []T) []T {
	if len(s) < cap(s) {
		return s[:len(s)+1]
	}
	return append(s, *new(T))
}

// nextListed returns the waiting vertex to enumerate next, or -1 if no edge is left among them.
func (j *joiner) nextListed(waiting, placed set) int {
	const usualRow = 16
	best, bestCost := -1, math.Inf(1)
	for s := waiting; s != 0; s = s.rest() {
		u := s.first()
		degree := float64((j.domains[u].edges & waiting).size())
		if degree == 0 || !j.explicit.has(u) && j.domains[u].edges&placed == 0 {
			continue
		}
		classes := float64(j.choices(u))
		if back := (j.domains[u].edges & placed).size(); back > 0 {
			if j.explicit.has(u) {
				back++
			}
			classes = min(classes, usualRow) / float64(back*back*back)
		}
		if cost := classes / degree; cost < bestCost {
			best, bestCost = u, cost
		}
	}
	return best
}

// list records the part's embeddings, unless that takes more than the given steps.
func (j *joiner) list(l *listing, steps int64) {
	began := j.steps
	j.arrange(l)
	j.toggleOpen(l)
	j.limit, l.record = j.steps+steps, l.record[:0]
	j.longRows.reset()
	j.listFrom(l, 0)
	l.complete = j.steps <= j.limit
	j.toggleOpen(l)
	if l.cost = j.steps - began; !l.complete {
		l.cost = max(l.cost, steps)
	}
}

func (j *joiner) toggleOpen(l *listing) {
	for i := 1; i < len(l.order); i++ {
		if u := l.order[i].vertex; j.explicit.has(u) {
			for _, x := range j.domains[u].list {
				j.marks[x].open ^= 1 << i
			}
			j.steps += int64(len(j.domains[u].list) / 2)
		}
	}
}

// listFrom records the choices of the i-th vertex, and reports whether there are any.
func (j *joiner) listFrom(l *listing, i int) (found bool) {
	v, height := &l.order[i], j.lists.Height()
	began := j.steps
	for at, x := range j.slots[v.slot] {
		c := &j.marks[x]
		if j.steps++; c.left == 0 {
			continue
		}
		// After a quarter of the steps, give up if the whole seems to need twice as many as allowed.
		if spent, allowed := j.steps-began, j.limit-began; i == 0 && 4*spent > allowed && spent*int64(len(j.slots[0])) > 2*int64(at+1)*allowed {
			j.giveUp()
		}
		if j.steps > j.limit {
			break
		}
		if j.narrowOnward(v, x) {
			before := len(l.record)
			l.record, j.path[i] = append(l.record, x), x
			c.left--
			if i+1 < l.cover && j.listFrom(l, i+1) || i+1 == l.cover && j.listRest(l) {
				j.use(l, x)
				found = true
			} else {
				l.record = l.record[:before]
			}
			c.left++
		}
		j.lists.Drop(height)
	}
	l.record = append(l.record, endOfChoices)
	return found
}

func (j *joiner) narrowOnward(v *listedVertex, x int32) bool {
	for i := range v.onward {
		n := &v.onward[i]
		row := n.link.Row(x)
		switch {
		case n.from < 0:
			j.steps += 2
		case n.open != 0 && len(row) <= 8*len(j.slots[n.from]):
			kept, count := j.lists.Reserve(len(row)), 0
			for _, y := range row {
				if kept[count] = y; j.marks[y].open&n.open != 0 {
					count++
				}
			}
			j.lists.Keep(count)
			j.steps += int64(3 + len(row)/2)
			row = kept[:count]
		default:
			row = j.intersect(j.slots[n.from], row)
		}
		if j.slots[n.to] = row; len(row) == 0 {
			return false
		}
	}
	return true
}

// listRest records the classes of the vertices beyond the cover, and reports whether each has some.
func (j *joiner) listRest(l *listing) bool {
	for i := l.cover; i < len(l.order); i++ {
		v := &l.order[i]
		list := j.slots[v.slot]
		if j.steps += 2; v.row == nil {
			l.record = append(append(l.record, int32(len(list))), list...)
		} else if l.last && len(j.used) == 0 || len(list) >= longRow && j.longRows.meet(i, j.path[v.parent]) {
			continue
		}
		free := v.row != nil
		for _, y := range list {
			j.use(l, y)
			free = free || j.marks[y].left != 0
		}
		if j.steps += int64(len(list)); !free {
			return false
		}
	}
	return true
}

func (j *joiner) use(l *listing, x int32) {
	m := &j.marks[x]
	if m.users == 0 {
		if l.last {
			return
		}
		j.used = append(j.used, x)
	}
	m.users |= l.bit
}
