package attacks

import (
	"fmt"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
)

// All returns the built-in attacks, in the order in which reports list them.
// A new attack is one file and one line here.
func All() []Attack {
	return []Attack{
		random{},
		randomMatched{},
		hubs{},
		gelling{},
		nettack{},
		topKSub{},
		greedy{},
	}
}

// Names returns the names of the built-in attacks.
func Names() []string {
	return list.Map(All(), func(a Attack) string { return a.Traits().Name })
}

// Lookup returns the built-in attack with the given name.
func Lookup(name string) (Attack, error) {
	if a, found := list.Find(All(), func(a Attack) bool { return a.Traits().Name == name }); found {
		return a, nil
	}
	return nil, fmt.Errorf("unknown attack %q: use one of %s", name, strings.Join(Names(), ", "))
}
