// Package splitmix scrambles numbers as SplitMix64 does. Seeded results and saved
// indexes must be the same in every process and release, which rules out hash/maphash.
package splitmix

// Mix returns the first number that SplitMix64 draws from the seed x.
func Mix(x uint64) uint64 { return Finish(x + 0x9e3779b97f4a7c15) }

// Finish is the generator's finaliser alone. It maps 0 to 0.
func Finish(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Numbers hashes a sequence.
func Numbers(numbers ...uint64) uint64 {
	var hash uint64
	for _, n := range numbers {
		hash = Mix(hash ^ Mix(n))
	}
	return hash
}

// Text hashes a text under a seed.
func Text(seed uint64, text string) uint64 {
	hash := Mix(seed)
	for i := range len(text) {
		hash = Mix(hash ^ uint64(text[i]))
	}
	return hash
}
