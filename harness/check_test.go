package harness

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestAProgramThatDoesNotStartStopsOnlyALocalRun(t *testing.T) {
	// The test binary refuses this flag.
	broken := fmt.Sprintf("name = 'mine'\nkind = 'external'\ncommand = [%q, '-no-such-flag']\nunwatched = [%[1]q]\n", os.Args[0])
	for subject, tables := range map[string]string{
		"counter mine": "[[counter]]\n" + broken,
		"attack mine":  "[[counter]]\nkind = 'median'\n[[attack]]\n" + broken,
	} {
		s, plan, err := prepare(t.Context(), writeConfig(t, smallDataset+tables), Options{})
		must(t, err)
		if err := s.checkStarts(t.Context(), plan, Options{}); !strings.HasPrefix(fmt.Sprint(err), subject+": ") {
			t.Errorf("a local run gives %v", err)
		}
		notice := ""
		err = s.checkStarts(t.Context(), plan, Options{Executor: Slurm, Notice: func(text string) { notice = text }})
		if err != nil || !strings.HasPrefix(notice, "warning: "+subject+" does not start on this machine") {
			t.Errorf("a run under Slurm gives %v and the notice %q", err, notice)
		}
	}
}
