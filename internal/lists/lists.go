// Package lists holds what the standard package slices lacks.
package lists

// Map returns f's result for each item, in order. It is never nil.
func Map[From, To any](items []From, f func(From) To) []To {
	results := make([]To, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}
