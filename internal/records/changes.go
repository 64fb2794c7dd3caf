package records

import "cmp"

// Attack describes an attack of the robustness study. The results of the first release describe none: all their attacks add.
type Attack struct {
	Name string `json:"name"`
	// Kind is a built-in method, "file" or "external".
	Kind string `json:"kind"`
	// Moves lists the kinds of change that it may make, as in "add,remove,rewire".
	Moves string `json:"moves"`
	// Keep is "matches" or "count", and empty if it need keep nothing.
	Keep string `json:"keep,omitempty"`
	// Asks is the most estimates that it may request for a query, and 0 if it asks no counter.
	// One that asks runs against each counter in turn, in query scope and frozen mode alone.
	Asks int `json:"asks,omitempty"`
	// Control names the random attack with its kind of change. It is empty for such a control, and if the study has none.
	Control string `json:"control,omitempty"`
}

// Milestone is a set of changes that an attack met on its way against the counter Against, or
// ended with. Like every score, its truth and answer were found afresh. A case has each set once.
type Milestone struct {
	Truth
	Changes int `json:"changes"`
	// Asks is how many estimates the attack had requested when it first knew the set.
	Asks   int     `json:"asks"`
	Answer float64 `json:"answer"`
	// Failure says why there is no answer.
	Failure string `json:"failure,omitempty"`
}

// ScoredKind marks the counters whose estimates came from a file.
const ScoredKind = "scored"

// Omission is a part of the study that a counter could not be given, or not in full. It is neither a success nor a failure. Its Query is empty.
type Omission struct {
	Case
	// Mode is empty on the clean graph.
	Mode    string `json:"mode,omitempty"`
	Counter string `json:"counter"`
	Reason  string `json:"reason"`
}

// Replay is a command that, in the run's folder, shows the truth, the answer and the q-error of one estimate again.
type Replay struct {
	Case
	Mode    string `json:"mode,omitempty"`
	Counter string `json:"counter"`
	// Command is quoted for a POSIX shell.
	Command string `json:"command"`
	// Files are those of the run's folder that it reads, as slash-separated paths.
	Files []string `json:"files"`
}

// ReplayedShapes is how many of a counter's worst queries, one a shape, have a Replay for each data set and budget.
const ReplayedShapes = 10

// Change returns "add" or "remove".
func (e AddedEdge) Change() string {
	if e.Remove {
		return "remove"
	}
	return "add"
}

func (m *Milestone) mend() {
	m.Truth.mend()
	e := Estimate{Value: m.Answer, Failure: m.Failure}
	e.mend()
	m.Answer, m.Failure = e.Value, e.Failure
}

func compareMilestones(a, b *Milestone) int {
	return cmp.Or(CompareCases(a.Case, b.Case), cmp.Compare(a.Asks, b.Asks), cmp.Compare(a.Changes, b.Changes),
		cmp.Compare(a.Value, b.Value), cmp.Compare(a.Answer, b.Answer))
}
