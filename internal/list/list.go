// Package list selects from slices and groups them. It keeps their order, so that equal records give equal reports.
package list

import (
	"cmp"
	"slices"
)

// Map returns a value for each item.
func Map[T, V any](items []T, value func(T) V) []V {
	values := make([]V, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return values
}

// Where returns a copy with the items that match.
func Where[S ~[]T, T any](items S, matches func(T) bool) (kept S) {
	for _, item := range items {
		if matches(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// Find returns the first item that matches, or else the zero value.
func Find[T any](items []T, matches func(T) bool) (item T, found bool) {
	if i := slices.IndexFunc(items, matches); i >= 0 {
		return items[i], true
	}
	return item, false
}

// Groups returns the items of each key, in the order in which the keys first occur.
func Groups[S ~[]T, T any, K comparable](items S, key func(T) K) (groups []S) {
	positions := map[K]int{}
	for _, item := range items {
		i, known := positions[key(item)]
		if !known {
			i, positions[key(item)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}

// SortedGroups is Groups in the order of the keys.
func SortedGroups[S ~[]T, T any, K cmp.Ordered](items S, key func(T) K) []S {
	return slices.SortedFunc(slices.Values(Groups(items, key)), func(a, b S) int { return cmp.Compare(key(a[0]), key(b[0])) })
}

// Distinct returns each key once.
func Distinct[T any, K comparable](items []T, key func(T) K) []K {
	return Map(Groups(items, key), func(group []T) K { return key(group[0]) })
}

// Including appends an item that the list lacks.
func Including[T comparable](items []T, item T) []T {
	if slices.Contains(items, item) {
		return items
	}
	return append(items, item)
}
