package robustness

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/models"
)

// The files in the folder of a case.
const (
	caseFile    = "case.json"
	queryFile   = "query.json"
	changesFile = "changes.txt"
)

var caseFormat = stored.Format{Name: "replay case", Version: 1}

// SavedCase is the content of case.json.
type SavedCase struct {
	Version int `json:"version"`
	records.Case
	Mode    string `json:"mode,omitempty"`
	Counter string `json:"counter"`
	// External says that the counter needs a program or files, which only the run's config can name.
	External bool `json:"external,omitempty"`
	// Graph and Model are paths from the case's folder. Graph is empty if it is too large to copy.
	Graph       string `json:"graph,omitempty"`
	GraphDigest string `json:"graph_digest"`
	Directed    bool   `json:"directed,omitempty"`
	Model       string `json:"model"`
	truthRule
	// Truth, Answer and Failed are what the run found.
	Truth  float64 `json:"truth"`
	Answer float64 `json:"answer"`
	Failed bool    `json:"failed,omitempty"`

	dir string
}

// ReadCase reads the case in a folder that a run wrote.
func ReadCase(dir string) (*SavedCase, error) {
	name := filepath.Join(dir, caseFile)
	content, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s holds no %s: give one of the numbered folders under %s/ in a run's folder", dir, caseFile, replayFolder)
	} else if err != nil {
		return nil, err
	}
	c := &SavedCase{dir: dir}
	switch err := json.Unmarshal(content, c); {
	case c.Version > caseFormat.Version:
		return nil, fmt.Errorf("%s: %w", name, caseFormat.Newer(c.Version))
	case err != nil || c.Version < 1 || c.Steps < 1 || c.Effort < 1 || c.Effort > maxTruthEffort:
		return nil, fmt.Errorf("%s is damaged: `countercheck run` writes it again", name)
	}
	return c, nil
}

// Path returns the file that a path in the case stands for.
func (c *SavedCase) Path(path string) string { return filepath.Join(c.dir, filepath.FromSlash(path)) }

// Replay finds the truth as the study did, and asks the saved model. The counter is nil unless the case is External.
func (c *SavedCase) Replay(ctx context.Context, clean *graph.Graph, counter models.Counter, threads int) (records.Truth, models.Estimate, error) {
	q, err := c.pose(ctx, clean)
	if err != nil {
		return records.Truth{}, models.Estimate{}, err
	}
	answer, err := c.ask(ctx, counter, q)
	if err != nil {
		return records.Truth{}, models.Estimate{}, err
	}
	found, err := c.find(ctx, models.Query{Pattern: q.Pattern, Graph: clean}, nil, threads)
	if err == nil && (c.Attack != records.Clean || len(q.Graph.Changes()) > 0) {
		found, err = c.find(ctx, q, &found, threads)
	}
	return found.record(c.Case, q.Pattern, datasets.Test), answer, err
}

func (c *SavedCase) pose(ctx context.Context, clean *graph.Graph) (q models.Query, err error) {
	if fmt.Sprintf("%x", clean.Digest()) != c.GraphDigest {
		return q, fmt.Errorf("the graph of %s is not the one that the case in %s was found on", c.Dataset, c.dir)
	}
	read := datasets.Options{QueryFormat: datasets.NodeLink, Directed: clean.Directed()}
	queries, _, err := datasets.ReadQueries(ctx, []string{c.Path(queryFile)}, read)
	if err != nil {
		return q, err
	}
	// An external counter is told the name.
	if q.Pattern, err = graph.NewPattern(c.Query, queries[0].Directed(), queries[0].Vertices(), queries[0].Edges()); err != nil {
		return q, err
	}
	q.Graph, _, err = datasets.ApplyChanges(ctx, clean, c.Path(changesFile), datasets.Options{})
	return q, err
}

func (c *SavedCase) ask(ctx context.Context, counter models.Counter, q models.Query) (models.Estimate, error) {
	file, err := os.Open(c.Path(c.Model))
	if err != nil {
		return models.Estimate{}, err
	}
	defer file.Close()
	var trained *models.Trained
	if counter == nil {
		trained, err = models.Load(file)
	} else {
		trained, err = models.LoadAs(counter, file)
	}
	if err != nil {
		return models.Estimate{}, fmt.Errorf("%s: %w", file.Name(), err)
	}
	estimates, err := trained.Estimate(ctx, []models.Query{q})
	if err != nil {
		return models.Estimate{}, err
	}
	return estimates[0], nil
}
