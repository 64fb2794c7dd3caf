package list

import (
	"fmt"
	"testing"
)

func TestSortedGroupsOrdersKeysAndKeepsTheOrderWithin(t *testing.T) {
	got := SortedGroups([]string{"ccc", "b", "aaa", "dd", "a"}, func(s string) int { return len(s) })
	if want := "[[b a] [dd] [ccc aaa]]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
