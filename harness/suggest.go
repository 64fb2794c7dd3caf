package harness

import (
	"context"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/suggest"
)

// SuggestOptions say what Suggest writes a config for.
type SuggestOptions struct {
	// Name is the study's, and Config the file in which the text will stand: its paths start there.
	Name, Config string
	// Graph is the path of a graph or a database. Without Queries, the study samples them.
	Graph, Queries string
	Read           datasets.Options
	Semantics      graph.Semantics
}

// Suggest returns a short config for a first study that is quick to run, and that study's
// table: "robustness", or "index" for a database. It writes nothing, and of o reads only Notice.
func Suggest(ctx context.Context, s SuggestOptions, o Options) (study, config string, err error) {
	return suggest.Request(s).Text(ctx, o.noticef)
}
