package perturb

import (
	"cmp"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/sample"
	"github.com/countercheck/countercheck/internal/list"
)

const (
	stepsPerPair = 32
	// A relaxed query remembers this many values of pairs of classes.
	maxRememberedPairs = 1 << 16
	// Float bounds are raised by this share against rounding.
	margin = 1 + 1e-9
)

type anchor struct {
	vertex graph.Vertex
	bound  float64
}

// rankExactly offers the search every edge that can reach its ranking.
func (c *ranker) rankExactly() error {
	if len(c.views) == 0 {
		return nil
	}
	anchors := c.anchors()
	if slices.ContainsFunc(c.relaxed, func(x *relaxed) bool { return x.sides[0] != nil }) && c.reaches(anchors[0].bound) {
		for _, x := range c.relaxed {
			for _, s := range x.sides {
				if err := c.countSide(s, x.cacheBytes); err != nil {
					return err
				}
			}
		}
		anchors = c.anchors()
	}
	seen := map[graph.Vertex]bool{}
	for _, a := range anchors {
		if !c.reaches(a.bound) {
			break
		}
		if err := c.rankAt(a.vertex, seen); err != nil {
			return err
		}
		if c.bothEnds {
			seen[a.vertex] = true
		}
		for _, v := range c.views {
			v.finish(a.vertex)
		}
	}
	return nil
}

func (c *ranker) reaches(bound float64) bool { return bound*margin >= c.best.floor().Float() }

func (c *ranker) spend(steps int) error {
	if c.budget.Left -= int64(steps); c.budget.Left < 0 {
		return exact.ErrBudget
	}
	return c.ctx.Err()
}

func (c *ranker) countSide(s *side, cacheBytes int) error {
	if s == nil {
		return nil
	}
	sums := newSums(s.space)
	err := exact.New(s.space, exact.Options{CacheBytes: cacheBytes}).Tally(c.ctx, &c.budget, nil, 0,
		func(int32) bool { return true }, sums.add)
	if err == nil {
		s.counts = sums.take(-1)
	}
	return err
}

// anchors returns the possible anchors by descending bound on any one of their edges.
func (c *ranker) anchors() []anchor {
	bounds := map[graph.Vertex]float64{}
	for _, v := range c.views {
		for i, bound := range v.bounds() {
			for _, member := range v.space.Members(v.space.Candidates[v.ends[v.near]][i]) {
				bounds[member] += bound * float64(v.copies)
			}
		}
	}
	anchors := make([]anchor, 0, len(bounds))
	for vertex, bound := range bounds {
		anchors = append(anchors, anchor{vertex, bound})
	}
	slices.SortFunc(anchors, func(a, b anchor) int { return cmp.Or(cmp.Compare(b.bound, a.bound), cmp.Compare(a.vertex, b.vertex)) })
	return anchors
}

// bounds covers the near end's candidates: by spanning trees, or by the sides' own counts once they are known.
func (v *view) bounds() []float64 {
	if v.sides[0] == nil {
		return sample.PairBounds(v.space, v.ends[v.near], v.ends[v.far])
	}
	bounds, far := v.sides[v.near].bounds(), slices.Max(v.sides[v.far].bounds())
	for i := range bounds {
		if bounds[i] > 0 && far > 0 { // either may be infinite
			bounds[i] *= far
		} else {
			bounds[i] = 0
		}
	}
	return bounds
}

func (s *side) bounds() []float64 {
	if s.counts.values == nil {
		return sample.PairBounds(s.space, 0, -1)
	}
	return list.Map(s.space.Candidates[0], func(x int32) float64 { return s.counts.values[x].Float() })
}

func (v *view) finish(a graph.Vertex) {
	if x, ok := v.space.ClassOf(a); ok && v.finished != nil {
		if v.finished[x]++; v.finished[x] == v.space.Sizes[x] {
			delete(v.rows, x)
		}
	}
}

// anchorRow is what one view offers at one anchor: for each partner class, factor times its value in the row.
// That is the exact value for a connected relaxed query, and an upper bound for a disconnected one.
type anchorRow struct {
	*view
	class  int32
	factor natural.Number
	row    row
}

func (p *anchorRow) at(y int32) natural.Number { return p.factor.Times(p.row.values[y]) }

// rankAt ranks the edges at one anchor.
func (c *ranker) rankAt(a graph.Vertex, seen map[graph.Vertex]bool) error {
	rows, err := c.rowsAt(a)
	if err != nil || rows == nil {
		return err
	}
	var pairs []entry
	for _, b := range c.partners(a, rows) {
		if err := c.spend(stepsPerPair * len(rows)); err != nil {
			return err
		}
		e := entry{edge: c.edge(a, b)}
		for i := range rows {
			if y, ok := c.partnerClass(rows[i].view, e.edge, b); ok && !seen[b] {
				e.value = e.value.Plus(rows[i].at(y))
			}
		}
		if c.best.admits(e) {
			pairs = append(pairs, e)
		}
	}
	slices.SortFunc(pairs, compareEntries)
	for _, e := range pairs {
		if !c.best.admits(e) {
			break
		}
		if e, err = c.evaluate(e, a, rows); err != nil {
			return err
		}
		c.best.offer(e)
	}
	return nil
}

func (c *ranker) partnerClass(v *view, e graph.Edge, partner graph.Vertex) (int32, bool) {
	y, ok := v.space.ClassOf(partner)
	return y, ok && wouldBeNew(c.graph, e, v.wildcard)
}

// rowsAt returns nothing if plain counts, which are cheaper than rows, rule the anchor out.
func (c *ranker) rowsAt(a graph.Vertex) ([]anchorRow, error) {
	var rows []anchorRow
	var bound natural.Number
	for _, v := range c.views {
		x, ok := v.space.ClassOf(a)
		if !ok {
			continue
		}
		p := anchorRow{view: v, class: x, factor: natural.Of(v.copies)}
		most, err := natural.Number{}, c.spend(stepsPerPair)
		if v.sides[0] != nil {
			p.factor, p.row = p.factor.Times(v.sides[v.near].counts.values[x]), v.sides[v.far].counts
			most = p.row.largest()
		} else if err == nil {
			most, err = c.totalAt(v, x)
		}
		if err != nil {
			return nil, err
		}
		if most = most.Times(p.factor); !most.IsZero() {
			bound, rows = bound.Plus(most), append(rows, p)
		}
	}
	if bound.Compare(c.best.floor()) < 0 {
		return nil, nil
	}
	for i := range rows {
		if p := &rows[i]; p.sides[0] == nil {
			var err error
			if p.row, err = c.rowAt(p.view, a, p.class); err != nil {
				return nil, err
			}
		}
	}
	return rows, nil
}

func (c *ranker) totalAt(v *view, x int32) (natural.Number, error) {
	if v.totals == nil {
		v.sums, v.totals, v.rows = newSums(v.space), map[int32]natural.Number{}, map[int32]row{}
		v.finished, v.present = make([]int32, len(v.space.Sizes)), make([]int32, len(v.space.Sizes))
	}
	if total, known := v.totals[x]; known {
		return total, nil
	}
	total, err := v.exact().Count(c.ctx, &c.budget, exact.Pin{Vertex: v.ends[v.near], Class: x})
	if v.space.Sizes[x] > 1 {
		v.totals[x] = total
	}
	return total, err
}

// rowAt counts the anchor's embeddings by the class of the far end, for the classes that can still give an edge.
func (c *ranker) rowAt(v *view, a graph.Vertex, x int32) (row, error) {
	if r, known := v.rows[x]; known {
		return r, nil
	}
	if v.space.Sizes[x] == 1 { // twins share the row, but need not share their edges
		c.tallyPresent(v, a, 1)
		defer c.tallyPresent(v, a, -1)
	}
	wanted := func(y int32) bool {
		return v.present[y] < v.space.Sizes[y] && (!c.bothEnds || v.finished[y] < v.space.Sizes[y])
	}
	err := v.exact().Tally(c.ctx, &c.budget, []exact.Pin{{Vertex: v.ends[v.near], Class: x}}, v.ends[v.far],
		wanted, v.sums.add)
	if err != nil {
		return row{}, err
	}
	v.rows[x] = v.sums.take(x)
	return v.rows[x], nil
}

func (c *ranker) tallyPresent(v *view, a graph.Vertex, change int32) {
	neighbors := c.graph.Out(a)
	if c.anchorIsTo {
		neighbors = c.graph.In(a)
	}
	for _, b := range neighbors {
		if y, ok := v.space.ClassOf(b); ok && !wouldBeNew(c.graph, c.edge(a, b), v.wildcard) {
			v.present[y] += change
		}
	}
}

// A tie is settled by trying all smaller ids if there are at most this many.
const fewIDs = 64

// partners returns vertices among which are all whose edge to the anchor can enter the ranking.
func (c *ranker) partners(a graph.Vertex, rows []anchorRow) []graph.Vertex {
	var bound natural.Number
	for i := range rows {
		bound = bound.Plus(rows[i].factor.Times(rows[i].row.largest()))
	}
	floor := c.best.floor()
	var partners []graph.Vertex
	if last, full := c.best.last(); full && bound.Compare(floor) <= 0 && a > last.edge.From && last.edge.From < fewIDs {
		for b := range last.edge.From + 1 {
			partners = append(partners, b)
		}
		return partners
	}
	for i := range rows {
		p := &rows[i]
		// To reach the floor, some view must give its even share, and every view what the others cannot.
		others := bound.Minus(p.factor.Times(p.row.largest()))
		for _, y := range p.row.sorted {
			if value := p.at(y); value.Scaled(uint64(len(rows))).Compare(floor) < 0 || value.Plus(others).Compare(floor) < 0 {
				break
			}
			partners = append(partners, p.space.Members(y)...)
		}
	}
	slices.Sort(partners)
	return slices.Compact(partners)
}

// evaluate replaces the bounds in e's value by counts, one view at a time while e can still enter.
func (c *ranker) evaluate(e entry, a graph.Vertex, rows []anchorRow) (entry, error) {
	b := e.edge.From + e.edge.To - a
	for i := range rows {
		p := &rows[i]
		y, ok := c.partnerClass(p.view, e.edge, b)
		if !ok || p.sides[0] == nil || p.at(y).IsZero() || !c.best.admits(e) {
			continue
		}
		var classes [2]int32
		classes[p.near], classes[p.far] = p.class, y
		value, err := c.pairValue(p.relaxed, classes)
		if err != nil {
			return e, err
		}
		e.value = e.value.Minus(p.at(y)).Plus(value.Scaled(p.copies))
	}
	return e, nil
}

func (c *ranker) pairValue(x *relaxed, classes [2]int32) (natural.Number, error) {
	if value, known := x.pairs[classes]; known {
		return value, nil
	}
	value, err := x.exact().Count(c.ctx, &c.budget,
		exact.Pin{Vertex: x.ends[0], Class: classes[0]}, exact.Pin{Vertex: x.ends[1], Class: classes[1]})
	if x.pairs == nil || len(x.pairs) >= maxRememberedPairs {
		x.pairs = map[[2]int32]natural.Number{}
	}
	if err == nil {
		x.pairs[classes] = value
	}
	return value, err
}
