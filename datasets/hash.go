package datasets

import "github.com/countercheck/countercheck/internal/splitmix"

func hashNumbers(numbers ...uint64) uint64 {
	var hash uint64
	for _, n := range numbers {
		hash = splitmix.Mix(hash ^ splitmix.Mix(n))
	}
	return hash
}
