package exact

import "github.com/countercheck/countercheck/internal/engine/vector"

// A row this long is read once for each listing, however often the search meets it.
const longRow = 16

// choice is a class that a vertex beyond the cover may take, or several that no other part can tell apart.
type choice struct {
	takers uint16 // a bit for each such vertex
	token  token
	cell   uint8
	left   int64
}

// longRows remembers the long rows of one listing.
type longRows struct {
	numbers   numbering
	summaries []rowSummary
}

type rowSummary struct {
	unshared []choice // before the listing's own vertices take any
	shared   []int32
}

func (r *longRows) reset() {
	r.numbers.reset()
	r.summaries = r.summaries[:0]
}

func rowKey(position int, from int32) uint64 { return uint64(position)<<32 | uint64(from) }

// meet reports whether the row has been met before.
func (r *longRows) meet(position int, from int32) bool {
	_, fresh := r.numbers.number(rowKey(position, from))
	return !fresh
}

// merged adds c to the choice that is like it.
func merged(choices []choice, c choice) []choice {
	for i := range choices {
		if known := &choices[i]; known.cell == c.cell && known.takers == c.takers {
			known.left += c.left
			return choices
		}
	}
	return append(choices, c)
}

// gatherChoices sets the options of the vertices beyond the cover, and returns the record that follows their lists.
func (j *joiner) gatherChoices(l *listing, record []int32) []int32 {
	lists := j.slots[l.cover:len(l.order)]
	var long []int32
	longest := -1
	for i := range lists {
		if v := &l.order[l.cover+i]; v.row == nil {
			lists[i], record = record[1:1+record[0]], record[1+record[0]:]
		} else if lists[i] = v.row.Row(j.path[v.parent]); len(lists[i]) >= max(longRow, len(long)) {
			long, longest = lists[i], i
		}
	}
	j.options, j.shared = j.options[:0], j.shared[:0]
	if len(lists) == 1 && longest < 0 {
		for _, y := range lists[0] {
			j.offer(y, 1)
		}
		j.options, j.steps = append(j.options, j.shared...), j.steps+int64(2+len(lists[0]))
		return record
	}
	if longest >= 0 {
		lists[longest] = nil
	}
	for i, list := range lists {
		for _, y := range list {
			j.marks[y].open |= 1 << i
		}
		j.steps += int64(2 + 2*len(list))
	}
	if longest >= 0 {
		j.offerLongRow(l, longest, long)
	}
	for _, list := range lists {
		for _, y := range list {
			m := &j.marks[y]
			if m.open != 0 && longest >= 0 && vector.Contains(long, y) {
				if m.open |= 1 << longest; m.token == 0 {
					j.options = merged(j.options, choice{1 << longest, 0, m.cell, -int64(m.left)})
				}
			}
			if m.open != 0 {
				j.offer(y, m.open)
			}
			m.open = 0
		}
	}
	j.options = append(j.options, j.shared...)
	return record
}

func (j *joiner) offer(x int32, takers uint16) {
	m := &j.marks[x]
	if c := (choice{takers, m.token, m.cell, int64(m.left)}); m.token != 0 {
		j.shared = append(j.shared, c)
	} else {
		j.options = merged(j.options, c)
	}
}

// offerLongRow offers the row to the i-th vertex beyond the cover, but for the shared classes that the others' lists hold.
func (j *joiner) offerLongRow(l *listing, i int, row []int32) {
	r, taker := &j.longRows, uint16(1)<<i
	at, fresh := r.numbers.number(rowKey(i, j.path[l.order[l.cover+i].parent]))
	if fresh {
		r.summaries = grown(r.summaries)
		s := &r.summaries[at]
		s.unshared, s.shared = s.unshared[:0], s.shared[:0]
		for _, y := range row {
			if m := &j.marks[y]; m.token != 0 {
				s.shared = append(s.shared, y)
			} else {
				s.unshared = merged(s.unshared, choice{taker, 0, m.cell, int64(m.left)})
			}
		}
		s.unshared = j.addCover(s.unshared, l, row, taker, 1)
		j.steps += int64(len(row))
	}
	s := &r.summaries[at]
	j.options = j.addCover(append(j.options, s.unshared...), l, row, taker, -1)
	for _, y := range s.shared {
		if j.marks[y].open == 0 {
			j.offer(y, taker)
		}
	}
	j.steps += int64(stepsPerTry*(1+l.cover) + len(s.shared))
}

// addCover adds or takes away the unshared members of the row that the covering vertices have taken.
func (j *joiner) addCover(choices []choice, l *listing, row []int32, taker uint16, sign int64) []choice {
	for _, x := range j.path[:l.cover] {
		if m := &j.marks[x]; m.token == 0 && vector.Contains(row, x) {
			choices = merged(choices, choice{taker, 0, m.cell, sign})
		}
	}
	return choices
}
