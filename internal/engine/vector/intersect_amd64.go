package vector

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT

// packing holds, for each set of lanes, the shuffle that moves them to the front.
var packing = func() (table [256][8]int32) {
	for lanes := range table {
		n := 0
		for lane := range int32(8) {
			if lanes>>lane&1 != 0 {
				table[lanes][n] = lane
				n++
			}
		}
	}
	return table
}()

// intersectBlocks compares the lists eight by eight until one has fewer than eight left.
// It returns how far it read in each, and how much it wrote.
//
//go:noescape
func intersectBlocks(dst, a, b []int32, packing *[256][8]int32) (i, j, n int)

func intersectAVX2(dst, a, b []int32) int {
	i, j, n := intersectBlocks(dst, a, b, &packing)
	return n + merge(dst[n:], a[i:], b[j:])
}
