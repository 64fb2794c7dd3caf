package graphlet

import "slices"

// tableID numbers a plan's tables. Table 0 holds only ones, and is never stored.
type tableID uint16

type tableKind uint8

const (
	leafTable       tableKind = iota // by vertex: the ways to map a neighbour
	triangleTable                    // by arc: the ways to map a common neighbour
	searchedTable                    // by arc: the ways to map any larger piece
	transposedTable                  // by arc: another table's entry for the opposite arc
	productTable                     // by vertex or by arc, as its inputs are
)

// table says how to get a number for each data vertex, or for each arc.
type table struct {
	kind tableKind
	// piece has its boundary first: vertex 0 of a leaf, and else the arc from 0 to 1.
	piece  shape
	search *search
	inputs []tableID
	// absorbed is the number of pattern vertices that the table stands for.
	absorbed int
}

// term is a multiple of a sum over the data vertices: of the factors' product, times the search's count if there is one.
type term struct {
	times   int64
	factors []tableID
	search  *search
}

func (t *term) inputs() []tableID {
	if t.search == nil {
		return t.factors
	}
	return slices.Concat(t.factors, t.search.tables())
}

// decomposition turns shapes into terms, and the tables that those share.
type decomposition struct {
	terms    []term
	tables   []table
	pieces   map[shape]tableID
	products map[[maxOrder]tableID]tableID
}

func newDecomposition() *decomposition {
	return &decomposition{tables: make([]table, 1), pieces: map[shape]tableID{}, products: map[[maxOrder]tableID]tableID{}}
}

// add replaces what hangs from one vertex or one edge of s by tables, until a vertex or an inseparable core is left.
func (d *decomposition) add(s shape, times int64) {
	for s.vertices.size() > 1 {
		inner := d.smallestPiece(&s)
		if inner == 0 || d.isLoneTriangle(&s) {
			d.addCore(s.canonical(), times)
			return
		}
		d.absorb(&s, inner)
	}
	d.terms = append(d.terms, term{times: times, factors: d.factorsOf(s.weight[s.vertices.first()])})
}

// isLoneTriangle reports whether s is a bare triangle whose table no other term needs. A search finds each only once.
func (d *decomposition) isLoneTriangle(s *shape) bool {
	return s.vertices.size() == 3 && s.canonical() == triangle && d.pieces[triangle] == 0
}

var triangle = shape{vertices: 0b111, adjacent: [maxOrder]set{0b110, 0b101, 0b011}}

// smallestPiece returns vertices that one vertex or one edge cuts off. Taking the
// smallest first leaves the costliest core for last, where its symmetries can be used.
func (d *decomposition) smallestPiece(s *shape) (best set) {
	var least []int
	for inner := range s.vertices.subsets() {
		boundary := s.around(inner) &^ inner
		isClique := boundary.size() == 1 || boundary.size() == 2 && s.adjacent[boundary.first()]&boundary != 0
		if !isClique || inner.size() > 1 && inner|boundary == s.vertices {
			continue
		}
		rank := []int{inner.size(), boundary.size(), d.absorbedBy(s, inner)}
		if best == 0 || slices.Compare(rank, least) < 0 {
			best, least = inner, rank
		}
	}
	return best
}

// absorbedBy returns the number of pattern vertices that a table of these would stand for.
func (d *decomposition) absorbedBy(s *shape, inner set) (absorbed int) {
	others := s.vertices
	for u := range inner.members() {
		absorbed += 1 + d.tables[s.weight[u]].absorbed
		others &^= only(u)
		for v := range others.members() {
			absorbed += d.tables[s.arc[u][v]].absorbed
		}
	}
	return absorbed
}

func (d *decomposition) absorb(s *shape, inner set) {
	boundary, absorbed := s.around(inner)&^inner, d.absorbedBy(s, inner)
	u := boundary.first()
	piece := *s
	piece.vertices, piece.weight[u] = inner|boundary, 0
	s.vertices &^= inner
	if boundary == only(u) {
		s.weight[u] = d.product(s.weight[u], d.tableOf(piece.canonical(boundary), absorbed))
		return
	}
	v := (boundary &^ only(u)).first()
	piece.weight[v], piece.arc[u][v], piece.arc[v][u] = 0, 0, 0
	forth, back := d.tableOf(piece.canonical(only(u), only(v)), absorbed), piece.canonical(only(v), only(u))
	if d.pieces[back] == 0 {
		d.pieces[back] = d.newTable(table{kind: transposedTable, inputs: []tableID{forth}, absorbed: absorbed})
	}
	s.arc[u][v], s.arc[v][u] = d.product(s.arc[u][v], forth), d.product(s.arc[v][u], d.pieces[back])
}

func (d *decomposition) tableOf(piece shape, absorbed int) tableID {
	if id, known := d.pieces[piece]; known {
		return id
	}
	t := table{piece: piece, absorbed: absorbed}
	switch piece.vertices.size() {
	case 2:
		// Taking the factors spares a product by arc, which is the largest kind of table.
		t.kind, t.inputs = leafTable, append([]tableID{piece.weight[1]}, d.factorsOf(piece.arc[0][1])...)
	case 3:
		t.kind, t.inputs = triangleTable, []tableID{piece.weight[2], piece.arc[0][2], piece.arc[1][2]}
	default:
		t.kind, t.search = searchedTable, newSearch(rooting{shape: piece, roots: only(0), recorded: only(1)})
		t.inputs = t.search.tables()
	}
	d.pieces[piece] = d.newTable(t)
	return d.pieces[piece]
}

func (d *decomposition) newTable(t table) tableID {
	d.tables = append(d.tables, t)
	return tableID(len(d.tables) - 1)
}

func (d *decomposition) factorsOf(id tableID) []tableID {
	switch {
	case id == 0:
		return nil
	case d.tables[id].kind == productTable:
		return d.tables[id].inputs
	}
	return []tableID{id}
}

func (d *decomposition) product(a, b tableID) tableID {
	if a == 0 || b == 0 {
		return a + b
	}
	factors := slices.Concat(d.factorsOf(a), d.factorsOf(b))
	slices.Sort(factors)
	var key [maxOrder]tableID
	copy(key[:], factors)
	if d.products[key] == 0 {
		d.products[key] = d.newTable(table{kind: productTable, inputs: factors, absorbed: d.tables[a].absorbed + d.tables[b].absorbed})
	}
	return d.products[key]
}

// addCore finds each homomorphism from the highest data vertex that a group of the core's vertices takes. A group that
// is an orbit saves the symmetric copies, and the group of all vertices never walks through a hub. The cheapest is taken.
func (d *decomposition) addCore(core shape, times int64) {
	groups := core.orbits()
	if len(groups) > 1 {
		groups = append(groups, core.vertices)
	}
	var best []term
	var least float64
	for _, group := range groups {
		terms := d.rootedTerms(core, group, times)
		var cost float64
		for _, t := range terms {
			cost += t.search.cost
		}
		if best == nil || cost < least {
			best, least = terms, cost
		}
	}
	d.terms = append(d.terms, best...)
}

// rootedTerms has a term for each part of the group that can share the extreme vertex, up to symmetry.
func (d *decomposition) rootedTerms(core shape, group set, times int64) (terms []term) {
	// Where the root's neighbourhood holds everything, the lowest vertex has the smallest.
	side := above
	for u := range group.members() {
		if core.adjacent[u]|only(u) != core.vertices {
			side = below
		}
	}
	type form struct {
		roots int
		shape shape
	}
	position := map[form]int{}
	for roots := range group.subsets() {
		if core.around(roots)&roots != 0 {
			continue
		}
		key := form{roots.size(), core.canonical(roots)}
		if at, known := position[key]; known {
			terms[at].times += times
			continue
		}
		r, root := rooting{shape: core, roots: roots, bounded: group &^ roots, side: side}, roots.first()
		t := term{times: times}
		for u := range roots.members() {
			t.factors = append(t.factors, d.factorsOf(core.weight[u])...)
			for v := range core.adjacent[u].members() {
				if u != root {
					r.arc[root][v] = d.product(r.arc[root][v], core.arc[u][v])
				}
			}
		}
		t.search = newSearch(r)
		position[key], terms = len(terms), append(terms, t)
	}
	return terms
}
