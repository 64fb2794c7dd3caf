package records

// TopK is the records of the [topk] study. Times are in seconds.
type TopK struct {
	Show Shown[TopKPart] `json:"show,omitempty"`
	K    int             `json:"k"`
	// Limit is the time within which an exact method counts as finished.
	Limit float64 `json:"limit"`
	// SampleTime is the budget of the paper's samplers, and AutoLimit that of auto as an estimator.
	SampleTime float64 `json:"sample_time"`
	AutoLimit  float64 `json:"auto_limit"`
	// ReferenceLimit is how long exact auto ran on in search of true values.
	ReferenceLimit float64       `json:"reference_limit"`
	Datasets       []TopKDataset `json:"datasets"`
	Cases          []TopKCase    `json:"cases"`
}

// Key implements Study.
func (*TopK) Key() string { return "topk" }

// TopKDataset describes a graph and all its queries, measured or not.
type TopKDataset struct {
	Name string `json:"name"`
	// Source is the name under which the paper's numbers are looked up.
	Source   string     `json:"source"`
	Vertices int        `json:"vertices"`
	Edges    int        `json:"edges"`
	Labels   int        `json:"labels"`
	Sizes    []TopKSize `json:"sizes"`
}

// TopKSize counts the queries of one size, and their edges by whether the query stays connected without them.
type TopKSize struct {
	Size         int `json:"size"`
	Queries      int `json:"queries"`
	Connected    int `json:"connected"`
	Disconnected int `json:"disconnected"`
}

// TopKCase is everything measured on one query edge.
type TopKCase struct {
	Dataset   string `json:"dataset"`
	Query     string `json:"query"`
	Edge      string `json:"edge"`
	Size      int    `json:"size"`
	Connected bool   `json:"connected"`
	// Solved is true if an exact method finished. Truth is then the best values, of which there may be fewer than K.
	Solved bool      `json:"solved"`
	Truth  []float64 `json:"truth,omitempty"`
	// Exact has the timed methods, Sampled the estimators, and Sweep IEEnum at growing k.
	Exact   []TopKRun `json:"exact,omitempty"`
	Sampled []TopKRun `json:"sampled,omitempty"`
	Sweep   []TopKRun `json:"sweep,omitempty"`
}

// TopKAutoSampled is the method name of auto when it is made to sample at once.
const TopKAutoSampled = "auto-sampled"

// TopKRun is one search.
type TopKRun struct {
	Method    string      `json:"method"`
	K         int         `json:"k"`
	Outcome   TopKOutcome `json:"outcome"`
	Seconds   float64     `json:"seconds"`
	Estimated bool        `json:"estimated,omitempty"`
	Values    []float64   `json:"values,omitempty"` // best first
	States    int64       `json:"states,omitempty"`
	Samples   int64       `json:"samples,omitempty"`
	Excess    int         `json:"excess,omitempty"` // candidates outside the top k that IEEnum's bounds left
}

// TopKOutcome says how a search ended.
type TopKOutcome string

// The outcomes.
const (
	TopKFinished    TopKOutcome = "finished"
	TopKTimedOut    TopKOutcome = "timeout"
	TopKOutOfMemory TopKOutcome = "memory"
)

// TopKPart is a part of the [topk] study's report that a config can ask for.
type TopKPart string

// The parts.
const (
	TopKStatistics TopKPart = "statistics"
	TopKSpeedUp    TopKPart = "speed-up"
	TopKCompletion TopKPart = "completion"
	TopKErrors     TopKPart = "errors"
	TopKErrorsByK  TopKPart = "errors-by-k"
	TopKExcess     TopKPart = "excess"
	TopKTimeByK    TopKPart = "time-by-k"
)

// TopKParts returns all parts.
func TopKParts() []TopKPart {
	return []TopKPart{TopKStatistics, TopKSpeedUp, TopKCompletion, TopKErrors, TopKErrorsByK, TopKExcess, TopKTimeByK}
}
