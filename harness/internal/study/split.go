package study

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

// SplitKeys say how a data set's queries are divided. Without either, folders called train and test decide.
type SplitKeys struct {
	// Shares are the percentages for training, validation and test.
	Shares    []float64 `toml:"split,omitempty"`
	SplitFile string    `toml:"split_file,omitempty"`
}

// Check names a wrong value.
func (k SplitKeys) Check() error {
	switch {
	case k.Shares == nil:
		return nil
	case k.SplitFile != "":
		return errors.New("split and split_file exclude each other")
	case len(k.Shares) != 3 || !(slices.Min(k.Shares) >= 0) || math.Abs(k.Shares[0]+k.Shares[1]+k.Shares[2]-100) > 1e-6:
		return fmt.Errorf("split is %.60s; give three percentages that add up to 100, for training, validation and test, such as [80, 10, 10]",
			strings.ReplaceAll(fmt.Sprint(k.Shares), " ", ", "))
	case k.Shares[2] == 0:
		return errors.New("split leaves no query to test on")
	}
	return nil
}

// TakeSplit records the split that the user gave the queries, by the table in file or by their folders,
// and drops those that the table does not list. A nil byFolder means that folders say nothing.
func (d *Dataset) TakeSplit(ctx context.Context, file string, byFolder []datasets.Split, noticef func(string, ...any)) error {
	switch {
	case byFolder != nil && (d.Shares != nil || file != ""):
		noticef("the folders of %s's queries name a split, which is ignored because another is given", d.Name)
	case byFolder != nil:
		d.ownSplit = map[*graph.Pattern]datasets.Split{}
		for i, split := range byFolder {
			d.ownSplit[d.Queries[i]] = split
		}
		noticef("the queries of %s are split by their folders: %s", d.Name, tally(byFolder))
	}
	if file == "" {
		return nil
	}
	var err error
	if d.ownSplit, err = readSplitFile(ctx, file, d.Queries); err != nil {
		return err
	}
	unlisted := func(p *graph.Pattern) bool { return d.ownSplit[p] == "" }
	if left := list.Where(d.Queries, unlisted); len(left) > 0 {
		noticef("%s does not list %d of the %d queries, such as %s; they are left out", file, len(left), len(d.Queries), left[0].Name())
		d.Queries = slices.DeleteFunc(slices.Clone(d.Queries), unlisted)
	}
	return nil
}

func tally(splits []datasets.Split) string {
	return strings.Join(list.Map([]datasets.Split{datasets.Train, datasets.Validation, datasets.Test}, func(split datasets.Split) string {
		return fmt.Sprintf("%d %s", len(list.Where(splits, func(s datasets.Split) bool { return s == split })), split)
	}), ", ")
}

func readSplitFile(ctx context.Context, file string, queries []*graph.Pattern) (map[*graph.Pattern]datasets.Split, error) {
	t, err := textfile.ReadTable(ctx, file, "query", "split")
	if err != nil {
		return nil, err
	}
	find, splits := queryFinder(queries), map[*graph.Pattern]datasets.Split{}
	for _, row := range t.Rows {
		query, err := find(row.Cells[t.Column("query")])
		split, splitErr := datasets.ParseSplit(row.Cells[t.Column("split")])
		if err == nil {
			err = splitErr
		}
		if err == nil && splits[query] != "" && splits[query] != split {
			err = fmt.Errorf("%s is listed for both %s and %s", query.Name(), splits[query], split)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", textfile.Place(t.Name, row.Line), err)
		}
		splits[query] = split
	}
	if !slices.ContainsFunc(queries, func(p *graph.Pattern) bool { return splits[p] == datasets.Test }) {
		return nil, fmt.Errorf("%s lists no test query", t.Name)
	}
	return splits, nil
}

// queryFinder finds a query by its name or, where that is not in doubt, by its path or its name without the extension.
func queryFinder(queries []*graph.Pattern) func(name string) (*graph.Pattern, error) {
	byName, byStem := map[string]*graph.Pattern{}, map[string][]*graph.Pattern{}
	for _, p := range queries {
		stem := strings.TrimSuffix(p.Name(), path.Ext(p.Name()))
		byName[p.Name()], byStem[stem] = p, append(byStem[stem], p)
	}
	return func(name string) (*graph.Pattern, error) {
		for rest, more := filepath.ToSlash(name), true; more; _, rest, more = strings.Cut(rest, "/") {
			if p := byName[rest]; p != nil {
				return p, nil
			} else if fitting := byStem[rest]; len(fitting) == 1 {
				return fitting[0], nil
			}
		}
		return nil, fmt.Errorf("no query is called %.60q; a query's name is like %s", name, queries[0].Name())
	}
}

func (d *Dataset) digestSplit() [sha256.Size]byte {
	return sha256.Sum256(fmt.Append(nil, list.Map(d.Queries, func(p *graph.Pattern) string { return string(d.ownSplit[p]) + ";" })))
}

// HasOwnSplit reports whether the user has said of some query what it is for.
func (d *Dataset) HasOwnSplit() bool { return len(d.ownSplit) > 0 }

// OnlyPatterns reports whether all queries are named patterns.
func (d *Dataset) OnlyPatterns() bool { return d.onlyPatterns }

// Splits returns the split of each query: the user's own, or else one drawn from the seed.
// Named patterns are for testing, unless there is nothing else to train on and training is needed.
func (d *Dataset) Splits(seed uint64, needsTraining bool) []datasets.Split {
	own := d.ownSplit
	if needsTraining && d.onlyPatterns && d.SplitFile == "" {
		own = nil
	}
	shares := datasets.DefaultShares()
	if d.Shares != nil {
		shares = datasets.Shares{Train: d.Shares[0], Validation: d.Shares[1], Test: d.Shares[2]}
	}
	drawn := shares.Assign(list.Where(d.Queries, func(p *graph.Pattern) bool { return own[p] == "" }), seed)
	splits := make([]datasets.Split, len(d.Queries))
	for i, p := range d.Queries {
		if splits[i] = own[p]; splits[i] == "" {
			splits[i], drawn = drawn[0], drawn[1:]
		}
	}
	return splits
}

// Overlap is a test query and an isomorphic one that a counter learns from.
type Overlap struct{ Test, Seen *graph.Pattern }

// Overlaps returns the test queries whose shape is also among the training or validation queries.
func (d *Dataset) Overlaps(splits []datasets.Split) (overlaps []Overlap) {
	shapes, seen := datasets.Shapes(list.Map(d.Queries, d.withoutWildcards)), map[int]*graph.Pattern{}
	for _, split := range []datasets.Split{datasets.Train, datasets.Validation} {
		for i, p := range d.Queries {
			if splits[i] == split && seen[shapes[i]] == nil {
				seen[shapes[i]] = p
			}
		}
	}
	for i, p := range d.Queries {
		if splits[i] == datasets.Test && seen[shapes[i]] != nil {
			overlaps = append(overlaps, Overlap{p, seen[shapes[i]]})
		}
	}
	return overlaps
}

// withoutWildcards writes out the wildcards that can stand for only one label of the graph.
func (d *Dataset) withoutWildcards(p *graph.Pattern) *graph.Pattern {
	vertices, edges := slices.Clone(p.Vertices()), slices.Clone(p.Edges())
	for i, v := range vertices {
		if labels := d.Graph.VertexLabels(); v.Label == graph.Wildcard && labels.Len() == 1 {
			vertices[i].Label = labels.Text(0)
		}
	}
	for i, e := range edges {
		if labels := d.Graph.EdgeLabels(); e.Label == graph.Wildcard && labels.Len() == 1 {
			edges[i].Label = labels.Text(0)
		}
	}
	if plain, err := graph.NewPattern(p.Name(), p.Directed(), vertices, edges); err == nil {
		return plain
	}
	return p
}
