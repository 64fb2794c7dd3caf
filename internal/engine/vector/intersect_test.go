package vector

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomList(r *rand.Rand, length, spread int) []int32 {
	list := make([]int32, length)
	for i := range list {
		list[i] = int32(r.IntN(spread))
	}
	slices.Sort(list)
	return slices.Compact(list)
}

func TestKernelAndTwinFindTheCommonElements(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		spread := 1 + r.IntN(400)
		a, b := randomList(r, r.IntN(1+r.IntN(200)), spread), randomList(r, r.IntN(400), spread)
		want := slices.DeleteFunc(slices.Clone(a), func(x int32) bool { return !slices.Contains(b, x) })
		for _, plain := range []bool{false, true} {
			buffer := make([]int32, r.IntN(2*Slack+len(a))) // often too short
			if got := Intersect(buffer, a, b, plain); !slices.Equal(got, want) {
				t.Fatalf("plain=%v: %v and %v give %v, want %v", plain, a, b, got, want)
			}
		}
		if x := int32(r.IntN(spread)); Contains(a, x) != slices.Contains(a, x) {
			t.Fatalf("Contains(%v, %d) is wrong", a, x)
		}
	}
}

func BenchmarkIntersect(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, length := range []int{16, 64, 512} {
		x, y, dst := randomList(r, length, 4*length), randomList(r, length, 4*length), make([]int32, length+Slack)
		for _, plain := range []bool{true, false} {
			b.Run(fmt.Sprintf("length=%d/plain=%v", length, plain), func(b *testing.B) {
				for b.Loop() {
					Intersect(dst, x, y, plain)
				}
			})
		}
	}
}
