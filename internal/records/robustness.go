package records

import "math/big"

// Values that records share with results/estimates.csv.
const (
	// Clean is the attack of the unchanged graph. Its budget is 0, and its scope and mode are empty.
	Clean = "none"
	// TestSplit is the only split that is scored.
	TestSplit = "test"
)

// Robustness is the records of the robustness study. Data sets and counters
// are reported in the order of their lists; the order of all other records does not matter.
type Robustness struct {
	Datasets  []Dataset   `json:"datasets"`
	Counters  []Counter   `json:"counters"`
	Queries   []Query     `json:"queries"` // the test queries are enough
	Truths    []Truth     `json:"truths"`
	Estimates []Estimate  `json:"estimates"`
	Attacks   []AttackRun `json:"attacks"`
	Training  []Training  `json:"training"`
	// Splits is empty in the results of the first release.
	Splits []Split `json:"splits,omitempty"`
	// TruthSteps is the step budget of an exact count.
	TruthSteps int64 `json:"truth_steps"`
	// TruthEffort is the sample budget of an estimated truth, as a multiple of
	// the estimator's default. Such a truth must use a seed that no counter uses.
	TruthEffort float64 `json:"truth_effort"`

	// The rest is empty in the results of the first release.

	// AttackSettings describes the attacks, in the order of the config.
	AttackSettings []Attack `json:"attack_settings,omitempty"`
	// Transfers are the frozen counters' answers on changes that were found against another counter.
	Transfers  []Estimate  `json:"transfers,omitempty"`
	Milestones []Milestone `json:"milestones,omitempty"`
	Omissions  []Omission  `json:"omissions,omitempty"`
	Replays    []Replay    `json:"replays,omitempty"`
}

// Dataset describes a clean data graph.
type Dataset struct {
	Name      string `json:"name"`
	Vertices  int    `json:"vertices"`
	Edges     int    `json:"edges"`
	Labels    int    `json:"labels"`
	Directed  bool   `json:"directed,omitempty"`
	Semantics string `json:"semantics,omitempty"`
	// EdgeLabels is 0 in the records of the first release.
	EdgeLabels int `json:"edge_labels,omitempty"`
}

// Split is the size of one part of a data set's queries. Isomorphic queries have one shape.
type Split struct {
	Dataset string `json:"dataset"`
	Name    string `json:"name"`
	Queries int    `json:"queries"`
	Shapes  int    `json:"shapes"`
}

// Counter describes a counter under test.
type Counter struct {
	Name string `json:"name"`
	// Kind is the config's kind. The perturbation paper's claim is judged on counters of kind "lss".
	Kind string `json:"kind"`
	// Own says that a Go program supplied it. Counters of the kinds "external" and ScoredKind are the user's own without it.
	Own bool `json:"own,omitempty"`
	// TrainedOn lists the attacks of its adversarial training, if it had any.
	TrainedOn []string `json:"trained_on,omitempty"`
	// LearnsNothing says that mode retrain does not train it again. It is false where that is unknown.
	LearnsNothing bool `json:"learns_nothing,omitempty"`
	// MarksExact says that it counts exactly where it can, and that its estimates tell where.
	MarksExact bool `json:"marks_exact,omitempty"`
	// Samples says that its answers vary with the seed. It is false where that is unknown.
	Samples bool `json:"samples,omitempty"`
}

// Query is a query's vertices and edges, for drawing it and for finding its copies.
type Query struct {
	Dataset  string      `json:"dataset"`
	Name     string      `json:"name"`
	Directed bool        `json:"directed,omitempty"`
	Labels   []string    `json:"labels"` // one a vertex
	Edges    []QueryEdge `json:"edges"`
}

// QueryEdge joins two positions in a query's Labels.
type QueryEdge struct {
	From  int    `json:"from"`
	To    int    `json:"to"`
	Label string `json:"label,omitempty"`
}

// Case names one query on one clean or attacked graph.
type Case struct {
	Dataset string `json:"dataset"`
	Query   string `json:"query,omitempty"`
	Attack  string `json:"attack"`
	Budget  int    `json:"budget,omitempty"`
	Scope   string `json:"scope,omitempty"` // "workload" or "query"
	Seed    uint64 `json:"seed"`
	// Against is the counter that the attack asked, if it asks one. Among Estimates it is the counter that answers.
	Against string `json:"against,omitempty"`
}

// Truth is the true count of a case. Each seed has its own record, also on the clean graph.
type Truth struct {
	Case
	Size  int    `json:"size"` // the query's vertices
	Split string `json:"split"`
	// Copy says that training left the query out, because another has its shape. The first release left none out.
	Copy bool `json:"copy,omitempty"`
	// Exact is nil when the count was sampled. If it is set, the next four fields are ignored.
	Exact *big.Int `json:"exact,omitempty"`
	Value float64  `json:"value,omitempty"`
	Low   float64  `json:"low,omitempty"` // 95% interval
	High  float64  `json:"high,omitempty"`
	// BoundOnly says that the count lies between Low and High, and that Value is not to be trusted.
	BoundOnly bool    `json:"bound_only,omitempty"`
	Seconds   float64 `json:"seconds,omitempty"`
}

// Estimate is a counter's answer for a case that has a Truth. The clean graph
// needs one record, which stands for every scope and mode.
type Estimate struct {
	Case
	Mode    string  `json:"mode,omitempty"` // "retrain" or "frozen"
	Counter string  `json:"counter"`
	Value   float64 `json:"value"`
	Seconds float64 `json:"seconds,omitempty"` // of this answer alone; 0 if unknown
	Exact   bool    `json:"exact,omitempty"`   // the counter counted instead of estimating
	// Failure says why there is no answer, with the counter's last error output.
	Failure string `json:"failure,omitempty"`
}

// AttackRun is the edges that an attack changed. Its Query is empty in workload scope.
type AttackRun struct {
	Case
	Edges     []AddedEdge `json:"edges"`
	Shortfall string      `json:"shortfall,omitempty"` // why there are fewer edges than the budget
	Estimated bool        `json:"estimated,omitempty"` // the scores were sampled
	Seconds   float64     `json:"seconds,omitempty"`
	Stealth   *Stealth    `json:"stealth,omitempty"` // nil if not measured
	Asks      int         `json:"asks,omitempty"`    // the estimates that it requested
}

// AddedEdge is an added or removed edge in the user's ids, with the score that the attack gave it.
type AddedEdge struct {
	U      string  `json:"u"`
	V      string  `json:"v"`
	Label  string  `json:"label"`
	Score  float64 `json:"score"`
	Remove bool    `json:"remove,omitempty"`
}

// Stealth is how far an attack moved the statistics that a defender would watch.
type Stealth struct {
	// DegreeShift is the total variation distance between the degree distributions.
	DegreeShift float64 `json:"degree_shift"`
	// DegreeTest is the likelihood ratio of Nettack's power-law test, which passes below 0.004.
	DegreeTest       float64 `json:"degree_test"`
	TrianglesBefore  int64   `json:"triangles_before"`
	TrianglesAfter   int64   `json:"triangles_after"`
	EigenvalueBefore float64 `json:"eigenvalue_before"` // the leading one
	EigenvalueAfter  float64 `json:"eigenvalue_after"`
	// NoEigenvalue says that the eigenvalues could not be found.
	NoEigenvalue bool `json:"no_eigenvalue,omitempty"`
}

// Training is the course of one training of a counter. Its Query is empty.
type Training struct {
	Case
	Counter string  `json:"counter"`
	Epochs  []Epoch `json:"epochs"`
	Best    int     `json:"best,omitempty"` // the epoch whose weights were kept, from 1; 0 if unknown
}

// Epoch is one pass over the training queries. A field that was not measured is 0.
type Epoch struct {
	Loss             float64 `json:"loss"`
	ValidationLoss   float64 `json:"validation_loss,omitempty"`
	ValidationQError float64 `json:"validation_q_error,omitempty"` // the median
	Seconds          float64 `json:"seconds,omitempty"`
}

// Key implements Study.
func (*Robustness) Key() string { return "robustness" }
