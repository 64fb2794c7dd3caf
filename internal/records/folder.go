package report

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/files/safefile"
)

const (
	indexPath     = "results/index.json"
	formatName    = "countercheck results"
	formatVersion = 1
)

// index opens the stored results. Its version also covers the studies' files.
type index struct {
	Format  string   `json:"format"`
	Version int      `json:"version"`
	Run     Run      `json:"run"`
	Studies []string `json:"studies"`
	Files   []string `json:"files"` // what was written, so that a later report can remove what it no longer has
}

// file is one output, at a slash-separated path inside the run's folder.
type file struct {
	path    string
	content []byte
}

func studyPath(key string) string { return "results/" + key + ".json" }

// Write fills dir with results/, figures/, tables/ and report.html, drawing on
// up to jobs threads. It removes the files of an earlier report that this one
// lacks, and touches no others. Nothing changes until all is drawn, and each
// file is replaced atomically.
func Write(ctx context.Context, dir string, r *Results, jobs int) error {
	old, err := readIndex(dir)
	if errors.Is(err, errNewer) {
		return err
	}
	ix := index{Format: formatName, Version: formatVersion, Run: r.Run}
	var files []file
	r = r.ordered()
	for _, study := range r.Studies {
		records, err := json.Marshal(study)
		if err != nil {
			return fmt.Errorf("storing the %s study: %w", study.key(), err)
		}
		ix.Studies = append(ix.Studies, study.key())
		files = append(files, file{studyPath(study.key()), append(records, '\n')})
	}
	drawn, err := draw(ctx, r, jobs)
	if err != nil {
		return err
	}
	files = append(files, drawn...)
	for _, f := range files {
		ix.Files = append(ix.Files, f.path)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, f := range files {
		if err := safefile.WriteBytes(filepath.Join(dir, f.path), f.content); err != nil {
			return err
		}
	}
	removeStale(dir, old.Files, ix.Files)
	content, err := json.MarshalIndent(ix, "", " ")
	if err != nil {
		return fmt.Errorf("storing the facts of the run: %w", err)
	}
	return safefile.WriteBytes(filepath.Join(dir, indexPath), append(content, '\n'))
}

// removeStale trusts the old index only with paths that Write could have made.
func removeStale(dir string, old, current []string) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return
	}
	defer root.Close()
	for _, name := range old {
		folder, base := path.Split(name)
		ours := slices.Contains([]string{"results/", "figures/", "tables/"}, folder) && !strings.Contains(base, `\`)
		if ours && path.Ext(base) != "" && !slices.Contains(current, name) {
			_ = root.Remove(name) // a file that stays is only clutter
		}
	}
}

var errNewer = errors.New("a newer countercheck wrote these results; upgrade to read them")

func readIndex(dir string) (index, error) {
	name := filepath.Join(dir, indexPath)
	content, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return index{}, fmt.Errorf("%s holds no results of a finished run: %w", dir, err)
	} else if err != nil {
		return index{}, err
	}
	var ix index
	err = json.Unmarshal(content, &ix) // fills what it can, even if a newer version changed a type
	switch {
	case ix.Format == formatName && ix.Version > formatVersion:
		return index{}, fmt.Errorf("%s has version %d, and this program reads up to %d: %w", name, ix.Version, formatVersion, errNewer)
	case err != nil:
		return index{}, damaged(name, err)
	case ix.Format != formatName || ix.Version < 1:
		return index{}, fmt.Errorf("%s is not an index of countercheck's results", name)
	}
	return ix, nil
}

func damaged(name string, cause error) error {
	return fmt.Errorf("%s is damaged (%w); run the study again to restore it from the store", name, cause)
}

// Load reads the results that Write stored in dir.
func Load(dir string) (*Results, error) {
	ix, err := readIndex(dir)
	if err != nil {
		return nil, err
	}
	r := &Results{Run: ix.Run}
	for _, key := range ix.Studies {
		kind := kindOf(key)
		if kind < 0 {
			return nil, fmt.Errorf("%s lists the unknown study %q: %w", filepath.Join(dir, indexPath), key, errNewer)
		}
		name, study := filepath.Join(dir, studyPath(key)), studies[kind]()
		content, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		if err := json.Unmarshal(content, study); err != nil {
			return nil, damaged(name, err)
		}
		r.Studies = append(r.Studies, study)
	}
	return r, nil
}

func kindOf(key string) int {
	return slices.IndexFunc(studies, func(create func() Study) bool { return create().key() == key })
}

// ordered returns the results as they are stored and reported.
func (r *Results) ordered() *Results {
	ordered := slices.Clone(r.Studies)
	for i, study := range ordered {
		if robustness, ok := study.(*Robustness); ok {
			ordered[i] = robustness.tidy()
		}
	}
	slices.SortStableFunc(ordered, func(a, b Study) int { return kindOf(a.key()) - kindOf(b.key()) })
	return &Results{Run: r.Run, Studies: ordered}
}
