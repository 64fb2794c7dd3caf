package attacks

import (
	"fmt"
	"slices"
	"strings"
)

// Moves is a set of kinds of change.
type Moves uint8

const (
	// AddEdge adds an absent edge.
	AddEdge Moves = 1 << iota
	// RemoveEdge removes a present edge.
	RemoveEdge
	// Rewire turns a-b and c-d into a-d and c-b. It keeps all degrees, and costs four changes.
	Rewire

	allMoves = AddEdge | RemoveEdge | Rewire
)

var moveNames = []string{"add", "remove", "rewire"}

func (m Moves) String() string {
	var names []string
	for i, name := range moveNames {
		if m&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ",")
}

// MarshalText returns the names that flags and configs use, with commas between them.
func (m Moves) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads any of "add", "remove" and "rewire", with commas between them.
func (m *Moves) UnmarshalText(text []byte) error {
	var moves Moves
	for name := range strings.SplitSeq(string(text), ",") {
		i := slices.Index(moveNames, strings.TrimSpace(name))
		if i < 0 {
			return fmt.Errorf("unknown move %q: use add, remove or rewire", name)
		}
		moves |= 1 << i
	}
	*m = moves
	return nil
}

// Keep is what an attack must leave true of a query's count. Each is stricter than the one before.
type Keep uint8

const (
	// KeepAny lets the count become anything.
	KeepAny Keep = iota
	// KeepMatches leaves at least one embedding to a query that had one.
	KeepMatches
	// KeepCount leaves the count exactly as it was.
	KeepCount
)

var keepNames = []string{KeepAny: "any", KeepMatches: "matches", KeepCount: "count"}

func (k Keep) String() string {
	if int(k) >= len(keepNames) {
		return fmt.Sprintf("Keep(%d)", k)
	}
	return keepNames[k]
}

// MarshalText returns the name that flags and configs use.
func (k Keep) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText reads "any", "matches" or "count".
func (k *Keep) UnmarshalText(text []byte) error {
	i := slices.Index(keepNames, string(text))
	if i < 0 {
		return fmt.Errorf("unknown keep %q: use any, matches or count", text)
	}
	*k = Keep(i)
	return nil
}
