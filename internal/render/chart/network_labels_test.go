package chart

import (
	"slices"
	"testing"
)

func TestLongLinkLabelsGoIntoAKeyAndParallelOnesShareALine(t *testing.T) {
	for _, c := range []struct {
		directed    bool
		x, y        string
		beside, key []string
	}{
		{false, "1", "2", []string{"1,2,1", "", "", ""}, nil},
		{true, "_hypernym", "_has_part", []string{"b,a", "", "b", ""}, []string{"a: _has_part", "b: _hypernym"}},
	} {
		got := Network{Labels: []string{"u", "v", "w"}, Directed: c.directed, Links: []Link{
			{From: 0, To: 1, Label: c.x}, {From: 0, To: 1, Label: c.y}, {From: 1, To: 0, Label: c.x}, {From: 1, To: 2},
		}}.linkLabels()
		if !slices.Equal(got.beside, c.beside) || !slices.Equal(got.key, c.key) {
			t.Errorf("got %q, want %q and %q", got, c.beside, c.key)
		}
	}
}
