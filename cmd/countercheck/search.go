package main

import (
	"errors"
	"io/fs"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/matching/index"
)

func init() { register(newSearch) }

type searchCommand struct {
	in      *graphFlags
	filter  index.Filter
	saved   string
	options index.Options
}

type searchLine struct {
	Query      string   `json:"query"`
	Candidates int      `json:"candidates"`
	Found      int      `json:"found"`
	Score      float64  `json:"score" table:"%.3f"`
	Seconds    float64  `json:"seconds" table:"%.4f"`
	Matches    []string `json:"matches"`
}

type candidatesLine struct {
	Query        string    `json:"query"`
	Candidates   int       `json:"candidates"`
	Seconds      float64   `json:"seconds" table:"%.4f"`
	CandidateIDs []string  `json:"candidate_ids"`
	Matches      *struct{} `json:"matches" table:"-"` // null: none were verified
}

func newSearch() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "search --db PATH QUERY...",
		Short: "Find the graphs of a database that contain each query",
		Long: `Find the graphs of a database that contain each query.

An index of small subgraphs proposes candidates, and each is searched until its
first match. No filter loses an answer; the score is matches over candidates.`,
		Example: `  countercheck search --db mutagenicity/ queries.txt
  countercheck search --db molecules.gspan --index molecules.index --semantics induced ring.graph`,
	}
	c, flags := &searchCommand{in: addReadFlags(cmd)}, cmd.Flags()
	flags.StringVar(&c.in.path, "db", "", "the database's `PATH`: a TU folder, a file of many graphs, or a folder of files")
	cobra.CheckErr(cmd.MarkFlagRequired("db"))
	flags.TextVar(&c.filter, "filter", index.Full, "the `FILTER`: full or paper, or a step towards them: none, window, fallback, paths, features")
	flags.StringVar(&c.saved, "index", "", "keep the index in this `FILE`: reuse it while it fits the database, else build and save it")
	flags.TextVar(&c.options.Semantics, "semantics", graph.Mono, "which mappings are matches, `mono|induced`")
	flags.BoolVar(&c.options.CandidatesOnly, "candidates-only", false, "list the candidates without verifying them")
	flags.IntVar(&c.options.Threads, "threads", runtime.GOMAXPROCS(0), "use at most `N` threads; the answers do not depend on it")
	cmd.RunE = c.run
	return cmd
}

func (c *searchCommand) run(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0 && c.saved == "":
		return usagef("name at least one query, or --index to build an index alone")
	case c.options.Semantics == graph.Homo:
		return usagef("--semantics is homo, but a search is mono or induced")
	}
	queries, err := c.in.readQueries(cmd, args)
	if err != nil {
		return err
	}
	db, notices, err := index.Read(cmd.Context(), c.in.path, c.in.options)
	if err != nil {
		return err
	}
	if showNotices(cmd, notices); db.Len() == 0 {
		notef(cmd, "%s: the database is empty, so no query has a match", c.in.path)
	} else {
		showNotices(cmd, db.UnknownLabels(queries))
	}
	x, err := c.obtainIndex(cmd, db)
	if err != nil || len(queries) == 0 {
		return err
	}
	if c.options.CandidatesOnly {
		return printSearches(cmd, x, queries, c.options, func(query string, r index.Result, seconds float64) candidatesLine {
			return candidatesLine{Query: query, Candidates: len(r.Candidates), Seconds: seconds, CandidateIDs: list.Map(r.Candidates, db.ID)}
		})
	}
	return printSearches(cmd, x, queries, c.options, func(query string, r index.Result, seconds float64) searchLine {
		return searchLine{query, len(r.Candidates), len(r.Matches), r.Score(), seconds, list.Map(r.Matches, db.ID)}
	})
}

// obtainIndex replaces only an index of ours that is of no use; any other file stays as it is.
func (c *searchCommand) obtainIndex(cmd *cobra.Command, db *index.Database) (*index.Index, error) {
	if c.saved == "" {
		return index.Build(cmd.Context(), db, c.filter)
	}
	x, err := index.Load(c.saved, db)
	switch {
	case err == nil && (x.Filter() == c.filter || !cmd.Flags().Changed("filter")):
		if x.Filter() != c.filter {
			notef(cmd, "%s: using its filter, %s", c.saved, x.Filter())
		}
		return x, nil
	case err == nil:
		notef(cmd, "%s: the index is for the filter %s; building it again", c.saved, x.Filter())
	case errors.Is(err, index.ErrStale):
		notef(cmd, "%v; building it again", err)
	case errors.Is(err, stored.ErrDamaged):
		return nil, errors.Join(err, errors.New("delete it, and it will be built again"))
	case !errors.Is(err, fs.ErrNotExist):
		return nil, err
	}
	if x, err = index.Build(cmd.Context(), db, c.filter); err != nil {
		return nil, err
	}
	if err := x.Save(c.saved); err != nil {
		return nil, err
	}
	notef(cmd, "saved the index to %s", c.saved)
	return x, nil
}

func printSearches[Line any](cmd *cobra.Command, x *index.Index, queries []*graph.Pattern, o index.Options,
	line func(query string, r index.Result, seconds float64) Line,
) error {
	return printEach(cmd, queries, func(p *graph.Pattern) (Line, error) {
		start := time.Now()
		result, err := x.Search(cmd.Context(), p, o)
		return line(p.Name(), result, time.Since(start).Seconds()), err
	})
}
