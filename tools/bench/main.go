//go:build unix

// Bench times the countercheck binary on the public data sets, checks every
// count that it finishes against the published one, and times peers beside it.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/render/table"
)

type bench struct {
	binary, data, out string
	daf, fastest      string
	scope             string
	scopeLimit        time.Duration
	sets, parts       []string
	every, skip       int
	threads, cores    int
	effort            float64
	seed              uint64
	limit             time.Duration
	peerLimit         time.Duration
	peerQueries       int
}

func main() {
	b := &bench{}
	flag.StringVar(&b.binary, "binary", "bin/countercheck", "the binary to time")
	flag.StringVar(&b.data, "data", os.Getenv("COUNTERCHECK_DATA"), "the folder of public data sets")
	flag.StringVar(&b.out, "out", "out/bench", "the folder for tables and plots")
	flag.StringVar(&b.daf, "daf", "", "DAF's binary, to time beside count")
	flag.StringVar(&b.fastest, "fastest", "", "FaSTest's binary, to time beside estimate")
	flag.StringVar(&b.scope, "scope", "", "SCOPE's scope.out, to time beside count; its preprocess.out must be in the same folder")
	flag.DurationVar(&b.scopeLimit, "scope-limit", 10*time.Second, "the time for each process beside SCOPE")
	sets := flag.String("sets", "yeast,hprd,wordnet-all,human,dblp-benchmark", "the data sets; wordnet is the half of wordnet-all that has published counts")
	parts := flag.String("parts", "count,mivia,estimate,hidden,threads,daf,scope", "the parts to run")
	flag.IntVar(&b.every, "every", 1, "take every `N`th query")
	flag.IntVar(&b.skip, "skip", 0, "leave out the first `N` queries, for another sample")
	flag.IntVar(&b.threads, "threads", 2, "the threads to compare with one")
	flag.IntVar(&b.cores, "cores", 48, "the cores to project their speed-up to")
	flag.Float64Var(&b.effort, "effort", 1, "the effort of estimates")
	flag.Uint64Var(&b.seed, "seed", 1, "the seed of estimates")
	flag.DurationVar(&b.limit, "limit", 2*time.Second, "the time for each query")
	flag.DurationVar(&b.peerLimit, "peer-limit", 5*time.Second, "the time for each process beside DAF")
	flag.IntVar(&b.peerQueries, "peer-queries", 30, "the queries of each data set beside DAF, evenly spread")
	flag.Parse()
	b.sets, b.parts = strings.Split(*sets, ","), strings.Split(*parts, ",")
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(ctx context.Context) error {
	if b.data == "" {
		return errors.New("set COUNTERCHECK_DATA to the folder of public data sets; docs/results.md describes it")
	}
	if b.every < 1 || b.peerQueries < 1 || b.skip < 0 {
		return errors.New("-every and -peer-queries must be at least 1, and -skip at least 0")
	}
	if b.threads < 2 || b.cores < 1 {
		return errors.New("-threads must be at least 2, and -cores at least 1")
	}
	parts := map[string]func(context.Context, []*dataset) error{
		"count": b.countAll, "mivia": b.checkMIVIA, "estimate": b.estimateAll, "hidden": b.estimateHidden,
		"threads": b.compareThreads, "daf": b.compareDAF, "scope": b.compareSCOPE,
		"recount": b.timeRecounts,
		"topk":    b.compareTopK,
	}
	if at := slices.IndexFunc(b.parts, func(name string) bool { return parts[name] == nil }); at >= 0 {
		return fmt.Errorf("unknown part %q", b.parts[at])
	}
	var sets []*dataset
	for _, name := range b.sets {
		d, err := b.loadDataset(ctx, name)
		if err != nil {
			return err
		}
		sets = append(sets, d)
	}
	for _, name := range b.parts {
		if err := parts[name](ctx, sets); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// show prints a table and saves it.
func (b *bench) show(t *table.Table) error {
	stem := filepath.Join(b.out, t.Name)
	return errors.Join(t.Terminal(os.Stdout), safefile.WriteBytes(stem+".md", t.Markdown()), safefile.WriteBytes(stem+".csv", t.CSV()))
}
