//go:build !amd64

package vector

const hasAVX2 = false

func intersectAVX2(dst, a, b []int32) int { return merge(dst, a, b) }
