package sample

import "github.com/countercheck/countercheck/internal/engine/vector"

// belief holds the choices of a subtree, for as long as the vertices that it depends on stay.
type belief struct {
	// choices starts with front heavy ones; light is the weight of the others.
	choices      []choice
	front        int
	total, light float64
	// heavy lists the classes that matter so much that using one of them outdates the belief.
	heavy []usage
	// made and checked are times on the forecaster's clock.
	made, checked int64
}

type usage struct{ class, used int32 }

// message is a belief summed over the rows of each class of the parent vertex.
type message struct {
	sums    []mass  // by class
	reached []int32 // the classes with a sum
	// made is that of the belief that was summed, and priced that of the one that cost is for.
	made, priced int64
	// cost is the work of summing for all classes, less what single classes have taken so far.
	cost int
}

// belief returns that of t, which it makes anew if it is outdated.
func (f *forecaster) belief(t *subtree) *belief {
	b := &f.beliefs[t.id]
	if b.checked == f.clock {
		return b
	}
	current := b.made > 0 && (t.depth < 0 || f.assignedAt[t.depth] <= b.made)
	for i := range t.children {
		below := f.belief(t.children[i].subtree)
		if below.total == 0 {
			b.made, b.checked, b.total = 0, f.clock, 0
			return b
		}
		current = current && below.made <= b.made
	}
	for i := 0; current && i < len(b.heavy); i++ {
		current = f.used[b.heavy[i].class] == b.heavy[i].used
	}
	f.steps += int64(4 + len(b.heavy))
	if b.checked = f.clock; !current {
		b.made = f.clock
		f.list(t, b)
		for i := 0; i < len(t.children) && len(b.choices) > 0; i++ {
			f.weigh(t, b, &t.children[i])
		}
		f.discount(t, b)
	}
	return b
}

// list finds the classes that t's root may take. Their weights are for one member.
func (f *forecaster) list(t *subtree, b *belief) {
	classes := f.space.Candidates[t.vertex]
	first := classes[0]
	for i, a := range t.anchors {
		row := a.link.Row(f.images[a.depth])
		if i > 0 {
			f.steps += int64(vector.Slack + 2*min(len(row), len(classes)))
			row = f.lists.Intersect(classes, row)
		}
		classes = row
	}
	if len(t.anchors) == 0 && len(t.children) > 0 {
		narrowest := &t.children[0]
		for i := range t.children {
			if c := &t.children[i]; f.message(c).cost < f.message(narrowest).cost {
				narrowest = c
			}
		}
		classes = f.spread(t, narrowest).reached
	}
	b.choices = b.choices[:0]
	for _, x := range classes {
		weight := 1.0
		if t.distant != nil {
			weight = t.distant[x-first]
		}
		if weight > 0 && (f.beside == nil || int(f.beside[x]) == len(t.anchors)) {
			b.choices = append(b.choices, choice{class: x, mass: mass{weight: weight}})
		}
	}
	f.lists.Drop(0)
	f.steps += int64(16 + 2*len(classes))
}

// message returns the message of the child, priced for its present belief.
func (f *forecaster) message(c *child) *message {
	m, below := &f.messages[c.edge], &f.beliefs[c.id]
	if m.priced != below.made {
		m.priced, m.cost = below.made, 0
		for _, y := range below.choices {
			m.cost += 2 + len(c.up.Row(y.class))
		}
		f.steps += int64(len(below.choices))
	}
	return m
}

// spread sums the child's belief for all classes of t's root at once.
func (f *forecaster) spread(t *subtree, c *child) *message {
	m, below := f.message(c), &f.beliefs[c.id]
	if m.made == below.made {
		return m
	}
	if m.sums == nil {
		m.sums = make([]mass, classRange(f.space, t.vertex))
	}
	first, sums, reached := f.space.Candidates[t.vertex][0], m.sums, m.reached
	for _, x := range reached {
		sums[x-first] = mass{}
	}
	reached = reached[:0]
	for _, y := range below.choices {
		row := c.up.Row(y.class)
		for _, x := range row {
			sum := &sums[x-first]
			if sum.members == 0 {
				reached = append(reached, x)
			}
			sum.weight += y.weight
			sum.members += y.members
		}
		f.steps += int64(4 + 2*len(row))
	}
	m.made, m.cost, m.reached = below.made, 0, reached
	return m
}

// weigh multiplies the choices by the child's belief over their rows. It reads those rows
// until that has cost as much as spreading the belief would.
func (f *forecaster) weigh(t *subtree, b *belief, c *child) {
	m, below := f.message(c), &f.beliefs[c.id]
	reading := len(below.choices)
	for i := 0; i < len(b.choices) && reading < m.cost; i++ {
		reading += 2 + len(c.down.Row(b.choices[i].class))
	}
	kept := b.choices[:0]
	if reading >= m.cost {
		first, sums := f.space.Candidates[t.vertex][0], f.spread(t, c).sums
		for _, x := range b.choices {
			if sum := sums[x.class-first]; sum.members > 0 {
				x.weight = times(x.weight, sum.without(c.rivals))
				kept = append(kept, x)
			}
		}
		f.steps += int64(4 + 2*len(b.choices))
		b.choices = kept
		return
	}
	for _, y := range below.choices {
		f.scratch[y.class] = y.mass
	}
	for _, x := range b.choices {
		var sum mass
		for _, y := range c.down.Row(x.class) {
			sum.weight += f.scratch[y].weight
			sum.members += f.scratch[y].members
		}
		if sum.members > 0 {
			x.weight = times(x.weight, sum.without(c.rivals))
			kept = append(kept, x)
		}
	}
	for _, y := range below.choices {
		f.scratch[y.class] = mass{}
	}
	m.cost -= reading
	f.steps += int64(reading + len(below.choices) + 2*len(b.choices))
	b.choices = kept
}

// A class is heavy from this share of a belief.
const heavyShare = 1.0 / 16

// discount takes the used members out of the choices, and puts the heavy ones in front. A light class
// keeps the members that were used after the subtree's depth, so that the belief outlasts their use.
func (f *forecaster) discount(t *subtree, b *belief) {
	sizes, free := f.space.Sizes, 0.0
	for _, c := range b.choices {
		free += c.weight * float64(sizes[c.class]-f.used[c.class])
	}
	b.heavy, b.front, b.total, b.light = b.heavy[:0], 0, 0, 0
	kept := b.choices[:0]
	for _, c := range b.choices {
		members, used := sizes[c.class], f.used[c.class]
		heavy := c.weight*float64(members) >= heavyShare*free
		if heavy {
			b.heavy = append(b.heavy, usage{c.class, used})
		}
		if used > 0 && (heavy || int(f.lastUse[c.class]) <= t.depth) {
			if members -= used; members == 0 {
				continue
			}
		}
		c.mass = mass{c.weight * float64(members), float64(members)}
		b.total += c.weight
		if kept = append(kept, c); heavy {
			kept[len(kept)-1], kept[b.front] = kept[b.front], c
			b.front++
		} else {
			b.light += c.weight
		}
	}
	f.steps += int64(4 * len(b.choices))
	b.choices = kept
}
