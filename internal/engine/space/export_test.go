package space

import "testing"

// TreatAllGraphsAsLarge lets a test reach the shortcuts for large graphs with graphs that brute force can check.
func TreatAllGraphsAsLarge(t *testing.T) {
	before := LargeGraphEdges
	LargeGraphEdges = 0
	t.Cleanup(func() { LargeGraphEdges = before })
}
