// Package vector intersects sorted lists, with AVX2 where the processor has it.
// The kernel is chosen at run time and has a plain Go twin that gives the same answer.
package vector

import "slices"

//go:generate go run generate.go -out intersect_amd64.s -pkg vector

// Slack is the room that Intersect needs beyond the shorter list.
const Slack = 8

// A list this many times longer than the other is searched, not scanned.
const skew = 32

// Intersect returns the common elements of two strictly ascending lists. It reuses buffer, which must
// overlap neither, if that has the capacity. With plain set it uses no vector instructions.
func Intersect(buffer, a, b []int32, plain bool) []int32 {
	if len(a) > len(b) {
		a, b = b, a
	}
	dst := slices.Grow(buffer[:0], len(a)+Slack)[:len(a)+Slack]
	switch {
	case len(a)*skew < len(b) || len(a) < Slack && len(a)*Slack < len(b):
		return dst[:search(dst, a, b)]
	case len(a) < Slack || plain || !hasAVX2:
		return dst[:merge(dst, a, b)]
	}
	return dst[:intersectAVX2(dst, a, b)]
}

// merge is the plain twin. Its steps are free of branches, which would be mispredicted.
func merge(dst, a, b []int32) int {
	n := 0
	for i, j := 0, 0; i < len(a) && j < len(b); {
		x, y := a[i], b[j]
		dst[n] = x
		n += oneIf(x == y)
		i += oneIf(x <= y)
		j += oneIf(y <= x)
	}
	return n
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func search(dst, short, long []int32) int {
	n := 0
	for _, x := range short {
		at, found := slices.BinarySearch(long, x)
		if long = long[at:]; found {
			dst[n] = x
			n++
		}
	}
	return n
}

// Contains reports whether the ascending list holds x.
func Contains(list []int32, x int32) bool {
	if len(list) == 0 {
		return false
	}
	first := 0
	for n := len(list); n > 1; {
		half := n / 2
		first += half & -oneIf(list[first+half] <= x)
		n -= half
	}
	return list[first] == x
}
