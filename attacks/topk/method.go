package topk

import (
	"context"
	"fmt"
	"strings"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
)

// Method names an algorithm.
type Method string

// The methods. Auto and Relax take any query edge; the next four need the query
// to stay connected without it, and the last four need it to fall apart.
const (
	Auto      Method = "auto"      // ours: enumerates if that is quick, else counts without enumerating, and samples beyond its step budget
	Relax     Method = "relax"     // RelaxEnum: the relaxed query's embeddings less the query's
	Joint     Method = "joint"     // JointEnum: one search that leaves out the edges already there
	LookAhead Method = "lookahead" // LookAheadEnum: Joint, backtracking once the tail has no candidate left
	RWC       Method = "rwc"       // random walks in LookAhead's search tree
	RWCH      Method = "rwc-h"     // enumerates the densest subgraph and walks the rest
	Probe     Method = "probe"     // ProbeEnum: tries each embedding of one part with each of the other
	IE        Method = "ie"        // IEEnum: evaluates only the edges that inclusion-exclusion bounds leave
	RWD       Method = "rwd"       // draws an edge uniformly and walks the rest
	RWDW      Method = "rwd-w"     // draws an edge by its estimated upper bound and walks the rest
)

type algorithm struct {
	method                  Method
	connected, disconnected bool // the cases that it takes
	sampled                 bool
	run                     func(context.Context, *problem) (Result, error)
}

var algorithms = []algorithm{
	{method: Auto, connected: true, disconnected: true, run: auto},
	{method: Relax, connected: true, disconnected: true, run: relaxEnum},
	{method: Joint, connected: true, run: jointEnum},
	{method: LookAhead, connected: true, run: lookAheadEnum},
	{method: RWC, connected: true, sampled: true, run: rwc},
	{method: RWCH, connected: true, sampled: true, run: rwcHybrid},
	{method: Probe, disconnected: true, run: probeEnum},
	{method: IE, disconnected: true, run: ieEnum},
	{method: RWD, disconnected: true, sampled: true, run: rwd},
	{method: RWDW, disconnected: true, sampled: true, run: rwdWeighted},
}

// Methods returns all methods.
func Methods() []Method {
	return list.Map(algorithms, func(a algorithm) Method { return a.method })
}

func (m Method) algorithm() algorithm {
	found, _ := list.Find(algorithms, func(a algorithm) bool { return a.method == m })
	return found
}

// Sampled reports whether the method only ever estimates.
func (m Method) Sampled() bool { return m.algorithm().sampled }

// Applies reports whether the method takes a query edge of which [Connected] says this.
func (m Method) Applies(connected bool) bool {
	if connected {
		return m.algorithm().connected
	}
	return m.algorithm().disconnected
}

// MarshalText returns the name that flags and configs use.
func (m Method) MarshalText() ([]byte, error) { return []byte(m), nil }

// UnmarshalText reads the name of a method.
func (m *Method) UnmarshalText(text []byte) error {
	if Method(text).algorithm().run == nil {
		return fmt.Errorf("unknown method %q: use one of %s", text, listMethods(func(Method) bool { return true }))
	}
	*m = Method(text)
	return nil
}

func (m Method) check(p *graph.Pattern, edge int) error {
	if err := m.UnmarshalText([]byte(m)); err != nil {
		return err
	}
	connected := Connected(p, edge)
	if m.Applies(connected) {
		return nil
	}
	outcome := "falls apart"
	if connected {
		outcome = "stays connected"
	}
	e := p.Edges()[edge]
	return fmt.Errorf("%s does not apply: query %s %s without its edge %s,%s; use one of %s", m, p.Name(), outcome,
		p.Vertices()[e.From].ID, p.Vertices()[e.To].ID, listMethods(func(other Method) bool { return other.Applies(connected) }))
}

func listMethods(keep func(Method) bool) string {
	return strings.Join(list.Map(list.Where(Methods(), keep), func(m Method) string { return string(m) }), ", ")
}
