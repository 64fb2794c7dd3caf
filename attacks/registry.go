package attacks

import (
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
)

// Methods returns the built-in attacks, in the order in which reports list them.
// A new attack is one file and one line here.
func Methods() []Attack {
	return []Attack{
		random{},
		randomMatched{},
		hubs{},
		gelling{},
		nettack{},
		topKSub{},
		greedy{},
		randomRemove{},
		greedyRemove{},
		randomMixed{},
		adaptive{},
	}
}

// All returns the built-in attacks that need no counter, and so run on a graph and queries alone.
func All() []Attack {
	return slices.DeleteFunc(Methods(), func(a Attack) bool { return a.Traits().AsksCounter })
}

// Names returns the names of the attacks of All.
func Names() []string { return list.Map(All(), nameOf) }

// MethodNames returns the names of the attacks of Methods.
func MethodNames() []string { return list.Map(Methods(), nameOf) }

func nameOf(a Attack) string { return a.Traits().Name }

// Lookup returns the built-in attack with the given name.
func Lookup(name string) (Attack, error) {
	if a, found := list.Find(Methods(), func(a Attack) bool { return nameOf(a) == name }); found {
		return a, nil
	}
	return nil, fmt.Errorf("unknown attack %q: use one of %s", name, strings.Join(MethodNames(), ", "))
}
