package records

// Oracle is the records of the [oracle] study.
type Oracle struct {
	Show Shown[OraclePart] `json:"show,omitempty"`
	// PatternSize counts vertices plus edges.
	PatternSize int     `json:"pattern_size"`
	Accept      float64 `json:"accept"`
	Reject      float64 `json:"reject"`
	// Width bounds the states at each depth of a survey. Steps bounds a search, and Limit the matches of a timed one.
	Width int   `json:"width"`
	Steps int64 `json:"steps"`
	Limit int64 `json:"limit"`
	// Timeout is the seconds after which a timed search is cut.
	Timeout float64       `json:"timeout"`
	Benches []OracleBench `json:"benches"`
	// Removing names the attacks that may remove edges.
	Removing []string `json:"removing,omitempty"`
}

// OraclePanel names what a group of trials varies.
type OraclePanel string

// The panels.
const (
	OracleTable      OraclePanel = "table"
	OracleErrorRate  OraclePanel = "error rate"
	OracleSize       OraclePanel = "pattern size"
	OracleAccept     OraclePanel = "accept threshold"
	OracleReject     OraclePanel = "reject threshold"
	OracleDeepChecks OraclePanel = "DeepCheck multiplier"
	OracleScale      OraclePanel = "graph scale"
	OracleLayers     OraclePanel = "layers"
	OracleEpochs     OraclePanel = "epochs"
	OracleAblation   OraclePanel = "ablation"
	OracleAttack     OraclePanel = "attack"
)

// The variants that the report looks for by name, and the algorithm that stands for the exact counter.
const (
	OracleLearned    = "learned"
	OraclePapersForm = "paper's form"
	OracleSelective  = "learned, selective"
	OracleUnlearned  = "forward check alone"
	OraclePlain      = "learned, plain Go"
	OracleIdeal      = "ideal, free"
	OracleCounter    = "count"
)

// OracleBench is one trained model on some test patterns. Its first trial names the model and the attack.
type OracleBench struct {
	Dataset string `json:"dataset"`
	Seed    uint64 `json:"seed"`
	// PatternSize is set where the data set has a size of its own.
	PatternSize int `json:"pattern_size,omitempty"`
	// GraphSize counts vertices plus edges.
	GraphSize int             `json:"graph_size"`
	Training  OracleTraining  `json:"training"`
	Errors    OracleErrors    `json:"errors"`
	Patterns  []OraclePattern `json:"patterns"`
	Trials    []OracleTrial   `json:"trials"`
}

// OracleTraining is what a model cost, and the reject threshold that its validation patterns recommend.
type OracleTraining struct {
	Patterns  int     `json:"patterns"`
	States    int     `json:"states"`
	Skipped   int     `json:"skipped"`
	Seconds   float64 `json:"seconds"`
	Threshold float64 `json:"threshold"`
	F1        float64 `json:"f1"`
	Pruned    float64 `json:"pruned"`
	// Patience is that of its selective searches, in dead states.
	Patience int `json:"patience,omitempty"`
}

// OracleErrors describes a model's answers on states that pass VF3's own check. Each pattern weighs 1.
type OracleErrors struct {
	// Area is under the ROC curve, and DepthArea too, with each depth of a pattern weighing the same.
	Area      *float64 `json:"area"`
	DepthArea *float64 `json:"depth_area"`
	// Valid and Dead are weights by hundredths of confidence, and ConfidenceSum is weight times confidence.
	Valid         [101]float64 `json:"valid"`
	Dead          [101]float64 `json:"dead"`
	ConfidenceSum [101]float64 `json:"confidence_sum"`
	// Depths starts with one matched vertex.
	Depths []OracleDepth `json:"depths"`
	// BelowRejected weighs the states whose parent is below the reject threshold, and Revived those of them that are not.
	BelowRejected float64 `json:"below_rejected"`
	Revived       float64 `json:"revived"`
	// Ambiguous weighs the dead states whose newest pair of vertices is also the newest of a valid state.
	Ambiguous *float64 `json:"ambiguous,omitempty"`
}

// OracleDepth weighs the states of one size, and the errors among them at the reject threshold.
type OracleDepth struct {
	Valid          float64 `json:"valid"`
	Dead           float64 `json:"dead"`
	FalseNegatives float64 `json:"false_negatives"`
	FalsePositives float64 `json:"false_positives"`
}

// OraclePattern is a test pattern with what vf3-opt finds.
type OraclePattern struct {
	Name     string `json:"name"`
	Vertices int    `json:"vertices"`
	// Exact is false if its outcomes rest on a sample of the search tree.
	Exact bool `json:"exact"`
	// Unlabeled says that labelling its states used up the steps, so that it has no outcomes.
	Unlabeled bool          `json:"unlabeled,omitempty"`
	All       OracleOutcome `json:"all"`
}

// OracleOutcome is what one whole search finds and does.
type OracleOutcome struct {
	Matches     float64 `json:"matches"`
	NewMatches  float64 `json:"new_matches,omitempty"`
	Calls       float64 `json:"calls"`
	Dead        float64 `json:"dead,omitempty"`
	Predictions float64 `json:"predictions,omitempty"`
	Rejections  float64 `json:"rejections,omitempty"`
	Errors      float64 `json:"errors,omitempty"`
}

// OracleArm names one way to search.
type OracleArm struct {
	Panel     OraclePanel `json:"panel"`
	X         float64     `json:"x"`
	Variant   string      `json:"variant"`
	Algorithm string      `json:"algorithm"`
	Attack    string      `json:"attack,omitempty"`
	Refreshed bool        `json:"refreshed,omitempty"`
}

// OracleTrial is an arm's results on a bench.
type OracleTrial struct {
	OracleArm
	// Outcomes has one entry for each pattern of the bench, and none for an exact algorithm.
	Outcomes []OracleOutcome `json:"outcomes,omitempty"`
	Time     *OracleTime     `json:"time,omitempty"`
}

// OracleTime sums seconds over the first Patterns of a bench.
type OracleTime struct {
	Patterns    int     `json:"patterns"`
	Search      float64 `json:"search"`
	Preparation float64 `json:"preparation"`
	// Cut counts the searches that ran out of steps or time. They enter with their time until then.
	Cut int `json:"cut"`
	// Predicting is the time of so many Predictions alone.
	Predictions int     `json:"predictions,omitempty"`
	Predicting  float64 `json:"predicting,omitempty"`
}

// Key implements Study.
func (*Oracle) Key() string { return "oracle" }

// OraclePart is a part of the [oracle] study's report that a config can ask for.
type OraclePart string

// The parts.
const (
	OracleShowTable     OraclePart = "table"
	OracleShowErrors    OraclePart = "errors"
	OracleShowAttacks   OraclePart = "attacks"
	OracleShowSweeps    OraclePart = "sweeps"
	OracleShowInference OraclePart = "inference"
	OracleShowBounds    OraclePart = "bounds"
)

// OracleParts returns all parts.
func OracleParts() []OraclePart {
	return []OraclePart{OracleShowTable, OracleShowErrors, OracleShowAttacks, OracleShowSweeps, OracleShowInference, OracleShowBounds}
}
