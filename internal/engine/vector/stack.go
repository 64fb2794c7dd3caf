package vector

// Stack holds the intersections that a search is working on. Its zero value is empty.
type Stack struct {
	// Plain turns the vector kernels off.
	Plain bool
	lists []int32
}

// Height returns a mark for Drop.
func (s *Stack) Height() int { return len(s.lists) }

// Drop gives up the lists that were pushed since the stack had the given height.
func (s *Stack) Drop(height int) { s.lists = s.lists[:height] }

// Reserve returns room for n elements on top. Lists below stay valid if the stack moves.
func (s *Stack) Reserve(n int) []int32 {
	top := len(s.lists)
	if top+n > cap(s.lists) {
		s.lists = make([]int32, top, 2*(top+n)+256)
	}
	return s.lists[top : top+n]
}

// Keep pushes the first n elements of the room that was last reserved.
func (s *Stack) Keep(n int) { s.lists = s.lists[:len(s.lists)+n] }

// Intersect pushes and returns the common elements of two strictly ascending lists.
func (s *Stack) Intersect(a, b []int32) []int32 {
	common := Intersect(s.Reserve(min(len(a), len(b))+Slack), a, b, s.Plain)
	s.Keep(len(common))
	return common
}
