package reports_test

import (
	"strings"
	"testing"

	"github.com/countercheck/countercheck/reports"
)

func TestFullOutputHasTheWholeSummary(t *testing.T) {
	results, err := reports.Load("testdata/run")
	if err != nil {
		t.Fatal(err)
	}
	findings, caveats, err := results.Summary()
	if err != nil || len(findings) == 0 || len(caveats) == 0 {
		t.Fatalf("got findings %q and caveats %q (%v)", findings, caveats, err)
	}
	var printed strings.Builder
	if err := reports.PrintWith(&printed, results, reports.PrintOptions{Full: true}); err != nil {
		t.Fatal(err)
	}
	unwrapped := strings.Join(strings.Fields(printed.String()), " ")
	for _, sentence := range append(findings, caveats...) {
		if !strings.Contains(unwrapped, sentence) {
			t.Errorf("Print lacks %q", sentence)
		}
	}
}
