package task

import (
	"slices"
	"time"
)

// State is how far a task has come.
type State string

// The states of a task. The zero value is a task that has yet to run.
const (
	Waiting  State = ""
	Stored   State = "stored"   // by an earlier run
	Computed State = "computed" // by this run
	Failed   State = "failed"
	Blocked  State = "blocked" // it needs a task that failed
)

// Record describes one task, for the manifest and for a dry run.
type Record struct {
	Key   string `json:"key"`
	Kind  string `json:"kind"`
	Name  string `json:"name"`
	State State  `json:"state,omitempty"`
	// Alone says that it measures time, so that nothing runs beside it.
	Alone bool `json:"alone,omitempty"`
	Usage
	Error string `json:"error,omitempty"`
}

// Records describes every task, each after those that it needs.
func (p *Plan) Records() []Record {
	records := make([]Record, len(p.nodes))
	for i, n := range p.nodes {
		records[i] = RecordOf(n)
	}
	return records
}

// RecordOf describes one task as it stands.
func RecordOf(t Ref) Record {
	n := t.ref()
	r := Record{Key: n.key.String(), Kind: n.spec.Kind, Name: n.spec.Name, State: n.state, Alone: n.spec.Alone, Usage: n.usage}
	if n.err != nil {
		r.Error = n.err.Error()
	}
	return r
}

// CriticalPath returns the longest chain of tasks that wait for each other, as positions in Records.
func (p *Plan) CriticalPath() []int {
	type chain struct {
		seconds  float64
		position int
		before   *chain
	}
	var longest *chain
	longer := func(a, b *chain) *chain {
		if a == nil || b.seconds > a.seconds {
			return b
		}
		return a
	}
	ending := make(map[*node]*chain, len(p.nodes))
	for i, n := range p.nodes {
		c := &chain{seconds: n.usage.Seconds, position: i}
		for _, need := range n.needs {
			c.before = longer(c.before, ending[need])
		}
		if c.before != nil {
			c.seconds += c.before.seconds
		}
		ending[n], longest = c, longer(longest, c)
	}
	var path []int
	for c := longest; c != nil; c = c.before {
		path = append(path, c.position)
	}
	slices.Reverse(path)
	return path
}

// Status is a moment of a run. It counts only the tasks that were not in the store.
type Status struct {
	Stages []Stage
	Left   time.Duration // a guess, or Unknown
}

// Unknown is Status.Left where no guess can be made.
const Unknown time.Duration = -1

// Stage is the progress of the tasks of one kind.
type Stage struct {
	Kind        string
	Done, Total int
}

// tally follows a run, and corrects each kind's guesses by the times seen so far.
type tally struct {
	stages []Stage
	clocks []clock
	index  map[string]int
}

type clock struct {
	guessedDone, actualDone   float64
	guessedLeft, guessedAlone float64
}

func (t *tally) expect(n *node) {
	if _, ok := t.index[n.spec.Kind]; !ok {
		t.index[n.spec.Kind] = len(t.stages)
		t.stages, t.clocks = append(t.stages, Stage{Kind: n.spec.Kind}), append(t.clocks, clock{})
	}
	i := t.index[n.spec.Kind]
	t.stages[i].Total++
	*t.clocks[i].left(n) += n.guess()
}

func (t *tally) finish(n *node) {
	i := t.index[n.spec.Kind]
	t.stages[i].Done++
	c := &t.clocks[i]
	*c.left(n) -= n.guess()
	if n.state == Computed {
		c.guessedDone += n.guess()
		c.actualDone += n.usage.Seconds
	}
}

func (c *clock) left(n *node) *float64 {
	if n.spec.Alone {
		return &c.guessedAlone
	}
	return &c.guessedLeft
}

func (t *tally) status(jobs int) Status {
	seconds := 0.0
	for _, c := range t.clocks {
		// The added second keeps the first tiny task from swinging the factor.
		seconds += (c.guessedLeft/float64(jobs) + c.guessedAlone) * (c.actualDone + 1) / (c.guessedDone + 1)
	}
	return Status{Stages: append([]Stage(nil), t.stages...), Left: time.Duration(max(0, seconds) * float64(time.Second))}
}

func (n *node) guess() float64 { return max(n.spec.Seconds, 0.001) }
