package task

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/countercheck/countercheck/internal/child"
)

var notInFileName = regexp.MustCompile(`[^a-z0-9]+`)

// LogName turns a title into a part of a file's name.
func LogName(title string) string {
	return strings.Trim(fmt.Sprintf("%.40s", notInFileName.ReplaceAllString(strings.ToLower(title), "-")), "-")
}

// computeLogged gives each task its own log, so that no two processes or nodes write to one file. An error points to it.
func (n *node) computeLogged(ctx context.Context, threads int) ([]byte, error) {
	journal := &child.Journal{Dir: n.plan.Logs, Name: fmt.Sprintf("%s-%.8s", LogName(n.title()), n.key.String()), Title: n.title()}
	defer journal.Close()
	result, err := n.compute(journal.With(ctx), threads)
	n.versions = journal.Versions()
	pointer := journal.Close()
	switch {
	case err == nil || pointer == "":
		return result, err
	case isPartial(err):
		return result, Partial(fmt.Errorf("%w%s", err, pointer))
	}
	return result, fmt.Errorf("%w%s", err, pointer)
}

// VersionsOf returns, by package, the versions that the task's program reported, in whichever run it was computed.
func VersionsOf(t Ref) map[string]string { return t.ref().versions }
