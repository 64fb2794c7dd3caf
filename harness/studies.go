package harness

import (
	"github.com/countercheck/countercheck/harness/internal/studies/index"
	"github.com/countercheck/countercheck/harness/internal/studies/oracle"
	"github.com/countercheck/countercheck/harness/internal/studies/robustness"
	"github.com/countercheck/countercheck/harness/internal/studies/topk"
	"github.com/countercheck/countercheck/harness/internal/study"
)

// studies lists each study by the name of its table, with a function that returns its defaults.
var studies = []struct {
	key      string
	defaults func() study.Study
}{
	{"robustness", robustness.New},
	{"topk", topk.New},
	{"oracle", oracle.New},
	{"index", index.New},
}
