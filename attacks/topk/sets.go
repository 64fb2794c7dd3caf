package topk

import "slices"

// searchRatio is how many times longer a list must be for binary search to beat merging.
const searchRatio = 16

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
