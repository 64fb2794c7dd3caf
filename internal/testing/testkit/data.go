package testkit

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Data returns a path inside the folder of public data sets, and skips the test where there is none.
// Independent answers are in "../expected" and awkward files in "../inputs".
func Data(tb testing.TB, path ...string) string {
	tb.Helper()
	root := os.Getenv("COUNTERCHECK_DATA")
	if root == "" {
		tb.Skip("set COUNTERCHECK_DATA to the folder of public data sets to run this test")
	}
	return filepath.Join(append([]string{root}, path...)...)
}

// Expected returns the rows of a tab-separated file of independent answers, without its header.
func Expected(tb testing.TB, name string) [][]string {
	tb.Helper()
	rows, err := ReadAnswers(Data(tb, "..", "expected", name))
	if err != nil {
		tb.Fatal(err)
	}
	return rows
}

// ReadAnswers is Expected for a file given by its path.
func ReadAnswers(path string) ([][]string, error) {
	content, err := os.ReadFile(path)
	var rows [][]string
	for line := range strings.Lines(string(content)) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return rows[min(1, len(rows)):], err
}

// PublishedCounts returns the counts that come with a public data set, by the query's file name.
func PublishedCounts(folder string) (map[string]string, error) {
	name := map[string]string{"yeast": "yeast_ans.txt", "hprd": "expected_output.res", "wordnet": "wordnet_counts.txt"}[filepath.Base(folder)]
	if name == "" {
		return nil, nil
	}
	content, err := os.ReadFile(filepath.Join(folder, name))
	if errors.Is(err, os.ErrNotExist) { // `data fetch` brings only graphs and queries
		return nil, nil
	}
	counts := map[string]string{}
	for line := range strings.Lines(string(content)) {
		if fields := strings.Fields(strings.ReplaceAll(line, ":", " ")); len(fields) > 1 {
			counts[strings.TrimSuffix(fields[0], ".graph")+".graph"] = fields[len(fields)-1]
		}
	}
	return counts, err
}
