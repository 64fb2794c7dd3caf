package main

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/matching"
	"github.com/countercheck/countercheck/models"
)

// attackedSplit holds the training queries in their attacked graphs.
const attackedSplit datasets.Split = "train-attacked"

// exampleOptions says how train counter turns queries into examples.
type exampleOptions struct {
	models.Setting
	countsPath      string
	known           map[string]*big.Int
	splitSeed       uint64
	steps           int64
	threads, budget int
	attacks         []attacks.Attack
}

type exampleSet struct {
	examples  []models.Example
	estimated int
}

type countedQuery struct {
	models.Query
	split datasets.Split
	truth matching.Estimation
}

// collect splits and counts the queries, and names those whose count is only a bound.
func (o exampleOptions) collect(cmd *cobra.Command, g *graph.Graph, queries []*graph.Pattern) (map[datasets.Split]exampleSet, error) {
	var err error
	if o.known, err = readCounts(cmd, o.countsPath, queries); err != nil {
		return nil, err
	}
	notef(cmd, "counting %d of %d queries", len(queries)-len(o.known), len(queries))
	counted := make([][]countedQuery, len(queries))
	group, ctx := errgroup.WithContext(cmd.Context())
	group.SetLimit(o.threads)
	var attackers []attacker
	for _, attack := range o.attacks {
		attackers = append(attackers, o.newAttacker(ctx, attack, g))
	}
	for i, split := range datasets.AssignSplits(queries, o.splitSeed) {
		group.Go(func() (err error) {
			if counted[i], err = o.count(ctx, models.Query{Pattern: queries[i], Graph: g}, split, attackers); err != nil {
				return fmt.Errorf("query %s: %w", queries[i].Name(), err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	sets := map[datasets.Split]exampleSet{}
	for _, c := range slices.Concat(counted...) {
		if c.truth.BoundOnly {
			notef(cmd, "%s is left out of %s: its count is only known to be below %.3g", c.Pattern.Name(), c.split, c.truth.High)
			continue
		}
		set := sets[c.split]
		set.examples = append(set.examples, models.Example{Query: c.Query, Count: c.truth.Value})
		if c.truth.Exact == nil {
			set.estimated++
		}
		sets[c.split] = set
	}
	return sets, nil
}

// attacker returns the graph as attacked for one query.
type attacker func(*graph.Pattern) (*graph.Graph, error)

// newAttacker runs an attack that reads no query only once.
func (o exampleOptions) newAttacker(ctx context.Context, attack attacks.Attack, g *graph.Graph) attacker {
	run := func(queries ...*graph.Pattern) (*graph.Graph, error) {
		result, err := attacks.Run(ctx, attack, g, queries, attacks.Options{K: o.budget, Seed: o.Seed, Threads: 1})
		if err != nil {
			return nil, err
		}
		return result.Apply(g)
	}
	shared := sync.OnceValues(func() (*graph.Graph, error) { return run() })
	return func(p *graph.Pattern) (*graph.Graph, error) {
		if attack.Traits().ReadsQueries {
			return run(p)
		}
		return shared()
	}
}

// count returns a query with its truth, and a training query also under each attack.
func (o exampleOptions) count(ctx context.Context, q models.Query, split datasets.Split, attackers []attacker) ([]countedQuery, error) {
	options := matching.TruthOptions{Semantics: o.Semantics, Steps: o.steps, Seed: o.splitSeed}
	var clean matching.Estimation
	var err error
	if clean.Exact = o.known[q.Pattern.Name()]; clean.Exact != nil {
		clean.Value, _ = clean.Exact.Float64()
		clean.Low, clean.High = clean.Value, clean.Value
	} else {
		clean, err = matching.Truth(ctx, q.Graph, q.Pattern, options)
	}
	counted := []countedQuery{{q, split, clean}}
	if err != nil || split != datasets.Train {
		return counted, err
	}
	options.Clean = &clean
	for _, attack := range attackers {
		if q.Graph, err = attack(q.Pattern); err != nil {
			return nil, err
		}
		truth, err := matching.Truth(ctx, q.Graph, q.Pattern, options)
		if err != nil {
			return nil, err
		}
		counted = append(counted, countedQuery{q, attackedSplit, truth})
	}
	return counted, nil
}

// readCounts returns the counts that a table gives for the queries. With no path there are none.
func readCounts(cmd *cobra.Command, path string, queries []*graph.Pattern) (map[string]*big.Int, error) {
	if path == "" {
		return nil, nil
	}
	t, err := textfile.ReadTable(cmd.Context(), path, "query", "count")
	if err != nil {
		return nil, err
	}
	all := map[string]*big.Int{}
	for _, row := range t.Rows {
		name, text := row.Cells[t.Column("query")], row.Cells[t.Column("count")]
		// A fraction or an exponent is refused: it is a spreadsheet's rounding, or its separator of thousands.
		count, whole := new(big.Int).SetString(text, 10)
		switch place := textfile.Place(t.Name, row.Line); {
		case !whole || count.Sign() < 0 || count.BitLen() > math.Ilogb(math.MaxFloat64):
			return nil, fmt.Errorf("%s: the count is %.40q; write it in digits alone, below 10^307", place, text)
		case all[name] != nil:
			return nil, fmt.Errorf("%s: %s is listed twice", place, name)
		}
		all[name] = count
	}
	known := map[string]*big.Int{}
	for _, p := range queries {
		if all[p.Name()] != nil {
			known[p.Name()] = all[p.Name()]
		}
	}
	if unknown := len(all) - len(known); unknown > 0 {
		notef(cmd, "%d of the rows of %s name no query; a query's name is like %s", unknown, t.Name, queries[0].Name())
	}
	return known, nil
}
