package reports

import (
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/reports/internal/topk"
)

func topKExample() *records.TopK {
	done := func(method string, seconds float64, values ...float64) records.TopKRun {
		return records.TopKRun{Method: method, K: 5, Outcome: records.TopKFinished, Seconds: seconds, Values: values, Estimated: strings.HasPrefix(method, "rw")}
	}
	late := func(method string) records.TopKRun {
		return records.TopKRun{Method: method, K: 5, Outcome: records.TopKTimedOut, Seconds: 1}
	}
	truth := []float64{50, 40, 30, 20, 10}
	cases := []records.TopKCase{
		{Solved: true, Truth: truth, Exact: []records.TopKRun{done("auto", 0.01), done("joint", 0.8), done("lookahead", 0.2)},
			Sampled: []records.TopKRun{done("rwc-h", 1, 50, 50, 50, 50, 20)}},
		{Solved: true, Truth: truth, Exact: []records.TopKRun{done("auto", 2), late("joint"), late("lookahead")},
			Sampled: []records.TopKRun{done("rwc-h", 1, 50)}},
		// Too fast for the race, and with too few values for a q-error of the fifth.
		{Solved: true, Truth: truth[:2], Exact: []records.TopKRun{done("auto", 0.03), late("joint"), done("lookahead", 0.1)},
			Sampled: []records.TopKRun{done("rwc-h", 1, 50, 40)}},
		{Exact: []records.TopKRun{late("auto"), late("joint"), late("lookahead")}},
	}
	for i := range cases {
		cases[i].Dataset, cases[i].Size, cases[i].Connected = "h", 16, true
	}
	return &records.TopK{K: 5, Limit: 1, SampleTime: 1, AutoLimit: 5, ReferenceLimit: 5, Cases: cases,
		Datasets: []records.TopKDataset{{Name: "h", Source: "Human", Sizes: []records.TopKSize{{Size: 16, Queries: 1, Connected: 20, Disconnected: 1}}}}}
}

func TestTopKTablesMatchAWorkedExample(t *testing.T) {
	s, err := topk.Section(topKExample())
	if err != nil {
		t.Fatal(err)
	}
	rows := map[string][]string{}
	for _, p := range s.Parts {
		for _, shown := range slices.Concat(p.Tables, p.MoreTables) {
			for _, row := range shown.Rows {
				var cells []string
				for _, cell := range row {
					cells = append(cells, cell.Value())
				}
				rows[shown.Name] = append(rows[shown.Name], strings.Join(cells, "|"))
			}
		}
	}
	for _, want := range [][2]string{
		{"topk-statistics", "h|0|0|0|16|1|20|1|0.0500|0.01"},
		{"topk-completion-connected", "h|16|lookahead|4|50%|150 ms|0"},
		{"topk-completion-connected", "h|16|auto|4|50%|20.0 ms|0"},
		{"topk-speed-up", "h|16|3|1|1|20.0|0.500"},
		{"topk-errors-connected", "h|16|5|rwc-h|2|0|0|1.00 s|6.00|10.0|2.8|6.5"},
		{"topk-errors-by-k-connected", "h|16|2|rwc-h|3|0|0|1.00 s|1.25|40.0|2.8|3.7"},
	} {
		if !slices.Contains(rows[want[0]], want[1]) {
			t.Errorf("%s lacks %q in %q", want[0], want[1], rows[want[0]])
		}
	}
	if !slices.ContainsFunc(s.Caveats, func(text string) bool { return strings.Contains(text, "1 of 4 query edges") }) {
		t.Errorf("the unsolved case is not among the caveats %q", s.Caveats)
	}
}

func TestTopKFindingsSpeakOfWhatIsShown(t *testing.T) {
	for part, want := range map[records.TopKPart]string{
		records.TopKCompletion: "Of 4 query edges in the connected case, joint solves 25%, lookahead solves 50% and auto solves 50% exactly within 1.00 s.",
		records.TopKSpeedUp:    "the median speed-up of auto is 20.0× on h (n = 1)",
		records.TopKErrors:     "On 2 edges of 16-vertex queries in the connected case, a data set's median q-error of the k-th best value (k = 5) is 6.00 for rwc-h.",
		records.TopKErrorsByK:  "On 3 edges of 16-vertex queries in the connected case, a data set's median q-error of the k-th best value (k = 1) is 1.00 for rwc-h.",
		records.TopKStatistics: "falls apart is 4.8% on h.",
	} {
		r := topKExample()
		r.Show = records.Shown[records.TopKPart]{part}
		s, err := topk.Section(r)
		if err != nil {
			t.Fatal(err)
		}
		expectPhrases(t, s.Findings, want)
	}
}

func TestATopKRunWithoutAnAnswerRanksLast(t *testing.T) {
	r := topKExample()
	r.Cases[0].Truth, r.Cases[0].Sampled[0].Outcome, r.Cases[0].Sampled[0].Values = []float64{1, 1, 1, 1, 1}, records.TopKOutOfMemory, nil
	s, err := topk.Section(r)
	if err != nil {
		t.Fatal(err)
	}
	expectRows(t, columnsOf(t, s, "topk-errors-connected", "failed", "median", "median unanswered"), "1,Inf,true")
}
