package index

import (
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func mutagenicity(tb testing.TB, copies int) (*Database, []*graph.Pattern) {
	tb.Helper()
	db := &Database{}
	_, err := datasets.ReadEach(tb.Context(), testkit.Data(tb, "mutagenicity"), datasets.Options{}, func(e datasets.Entry) (err error) {
		for i := 0; i < copies && err == nil; i++ {
			err = db.Add(e.ID, e.Graph)
		}
		return err
	})
	if err != nil {
		tb.Fatal(err)
	}
	queries, _, err := datasets.ReadQueries(tb.Context(), []string{testkit.Data(tb, "mutagenicity", "queries.txt")}, datasets.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return db, queries
}

func TestMutagenicityAnswersAndPaperCandidates(t *testing.T) {
	db, queries := mutagenicity(t, 1)
	expected := testkit.Expected(t, "search_mutagenicity.tsv")
	if len(expected) != 100 || len(queries) != 100 {
		t.Fatalf("%d answers for %d queries", len(expected), len(queries))
	}
	for _, filter := range []Filter{None, Paper, Full} {
		x := mustBuild(t, db, filter, defaultEffort)
		for i, p := range queries {
			result, sum := mustSearch(t, x, p, Options{Threads: 2}), 0
			for _, position := range result.Matches {
				id, _ := strconv.Atoi(db.ID(position))
				sum += id
			}
			got := []string{strconv.Itoa(i), strconv.Itoa(len(result.Matches)), strconv.Itoa(sum), expected[i][3]}
			if filter == Paper {
				got[3] = strconv.Itoa(len(result.Candidates))
			}
			if diff := cmp.Diff(expected[i], got); diff != "" {
				t.Errorf("%s: %s", filter, diff)
			}
		}
	}
}

// BenchmarkSearch reports the time of one query, as a mean over the hundred.
func BenchmarkSearch(b *testing.B) {
	for _, copies := range []int{1, 10} {
		db, queries := mutagenicity(b, copies)
		for _, filter := range []Filter{Paper, Paths, Features, Full} {
			b.Run(strconv.Itoa(copies)+"x/"+string(filter), func(b *testing.B) {
				x, score := mustBuild(b, db, filter, defaultEffort), 0.0
				for b.Loop() {
					score = 0
					for _, p := range queries {
						score += mustSearch(b, x, p, Options{}).Score() / float64(len(queries))
					}
				}
				b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*len(queries)), "ms/query")
				b.ReportMetric(score, "score")
			})
		}
	}
}

func BenchmarkBuild(b *testing.B) {
	for _, copies := range []int{1, 10} {
		b.Run(strconv.Itoa(copies)+"x", func(b *testing.B) {
			db, _ := mutagenicity(b, copies)
			var x *Index
			b.ReportAllocs()
			for b.Loop() {
				x = mustBuild(b, db, Full, defaultEffort)
			}
			b.ReportMetric(float64(x.Stats().Bytes)/1e6, "index-MB")
			b.ReportMetric(float64(x.Stats().Capped), "capped")
		})
	}
}
