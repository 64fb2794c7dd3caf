package candidates

import "github.com/countercheck/countercheck/graph"

// matcher gives each row one of its vertices, by augmenting paths.
type matcher struct {
	// distinct is false if rows may share a vertex.
	distinct bool
	rows     [][]graph.Vertex
	// owner holds, for each data vertex, 1 more than the row that has it, and taken lists those with an owner.
	owner []int32
	taken []graph.Vertex
	// seen holds the last search that visited each row.
	seen   []int
	search int
}

// resize returns n rows for the caller to fill.
func (m *matcher) resize(n int) [][]graph.Vertex {
	for len(m.seen) < n {
		m.rows, m.seen = append(m.rows[:len(m.seen)], nil), append(m.seen, 0)
	}
	m.rows = m.rows[:n]
	return m.rows
}

// match reports whether every row can be served. It gives nothing to a row
// with as many vertices as there are rows, which can always be served last.
func (m *matcher) match() bool {
	for _, x := range m.taken {
		m.owner[x] = 0
	}
	m.taken = m.taken[:0]
	for k, row := range m.rows {
		m.search++
		if len(row) == 0 || m.distinct && len(row) < len(m.rows) && !m.augment(int32(k)) {
			return false
		}
	}
	return true
}

func (m *matcher) augment(k int32) bool {
	m.seen[k] = m.search
	for _, x := range m.rows[k] {
		if m.owner[x] == 0 {
			m.owner[x], m.taken = k+1, append(m.taken, x)
			return true
		}
	}
	for _, x := range m.rows[k] {
		if other := m.owner[x] - 1; m.seen[other] != m.search && m.augment(other) {
			m.owner[x] = k + 1
			return true
		}
	}
	return false
}

// usable reports, after a match has succeeded, whether some match gives x to row k.
func (m *matcher) usable(k int32, x graph.Vertex) bool {
	other := m.owner[x] - 1
	m.search++
	return other < 0 || other == k || m.canMove(other, k)
}

// canMove reports whether a row can take another vertex, once the row freed has given up its own.
func (m *matcher) canMove(k, freed int32) bool {
	m.seen[k] = m.search
	for _, x := range m.rows[k] {
		if other := m.owner[x] - 1; other < 0 || other == freed || m.seen[other] != m.search && m.canMove(other, freed) {
			return true
		}
	}
	return false
}
