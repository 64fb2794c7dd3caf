package topk

import (
	"slices"

	"github.com/countercheck/countercheck/internal/engine/vector"
)

// searchRatio is how many times longer a list must be for binary search to beat merging.
const searchRatio = 16

// intersect returns the entries that two ascending lists share. It reuses buffer, which must overlap neither.
func intersect(buffer, a, b []int32) []int32 {
	buffer = slices.Grow(buffer[:0], min(len(a), len(b))+vector.Slack)
	return buffer[:vector.Intersect(buffer[:cap(buffer)], a, b, false)]
}

// subtract appends to dst the entries of a that are not in b, both ascending. dst may be a[:0].
func subtract(dst, a, b []int32) []int32 {
	search := len(b) > searchRatio*len(a)
	j := 0
	for _, x := range a {
		if search {
			skipped, _ := slices.BinarySearch(b[j:], x)
			j += skipped
		}
		for j < len(b) && b[j] < x {
			j++
		}
		if j == len(b) || b[j] != x {
			dst = append(dst, x)
		}
	}
	return dst
}
