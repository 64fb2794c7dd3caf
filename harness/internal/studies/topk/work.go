package topk

import (
	"slices"

	"github.com/countercheck/countercheck/attacks/topk"
	"github.com/countercheck/countercheck/internal/records"
)

// relaxed is what a query becomes without one of its edges.
type relaxed string

const (
	connected    relaxed = "connected"
	disconnected relaxed = "disconnected"
)

// work is a Trial without what the shown parts do not need. Parts that need
// the same measurements get the same work, and so share their stored results.
type work struct {
	Trial
	Estimators bool
	cases      []relaxed
}

func (s *Settings) work() work {
	w := work{Trial: s.Trial, Estimators: s.Show.Has(records.TopKErrors, records.TopKErrorsByK), cases: s.Cases}
	if !s.Show.Has(records.TopKExcess, records.TopKTimeByK) {
		w.SweepKs = nil
	}
	timesExact := s.Show.Has(records.TopKCompletion, records.TopKSpeedUp)
	w.Methods = slices.DeleteFunc(slices.Clone(s.Methods), func(m topk.Method) bool {
		needed := w.Estimators || timesExact && !m.Sampled() || m == topk.IE && len(w.SweepKs) > 0
		return !needed
	})
	return w
}

// measures says whether there is anything to run on a query edge of that case.
func (w work) measures(isConnected bool) bool {
	wanted := disconnected
	if isConnected {
		wanted = connected
	}
	return slices.Contains(w.cases, wanted) && slices.ContainsFunc(w.Methods, func(m topk.Method) bool { return m.Applies(isConnected) })
}
