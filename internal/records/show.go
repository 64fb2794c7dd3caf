package records

import "slices"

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

// Shown lists the parts of a study's report to draw. Records without the list show all.
type Shown[Part comparable] []Part

// Has reports whether any of the parts is shown.
func (s Shown[Part]) Has(parts ...Part) bool {
	return len(s) == 0 || slices.ContainsFunc(parts, func(p Part) bool { return slices.Contains(s, p) })
}
