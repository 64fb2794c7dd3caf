package records

import (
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
	"github.com/countercheck/countercheck/internal/files/stored"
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

// File is one output, at a slash-separated path inside the run's folder.
type File struct {
	Path    string
	Content []byte
}

func studyPath(key string) string { return "results/" + key + ".json" }

// Save stores the records in dir, with the files of their report. It removes the files
// of an earlier report that this one lacks, and replaces each file atomically.
func Save(dir string, r *Results, report ...File) error {
	old, err := readIndex(dir)
	if errors.Is(err, stored.ErrNewer) {
		return err
	}
	ix := index{Format: formatName, Version: formatVersion, Run: r.Run}
	var files []File
	for _, study := range r.Studies {
		if robustness, ok := study.(*Robustness); ok {
			study = robustness.Tidy()
		}
		content, err := json.Marshal(study)
		if err != nil {
			return fmt.Errorf("storing the %s study: %w", study.Key(), err)
		}
		ix.Studies, files = append(ix.Studies, study.Key()), append(files, File{studyPath(study.Key()), append(content, '\n')})
	}
	for _, f := range append(files, report...) {
		ix.Files = append(ix.Files, f.Path)
		if err := safefile.WriteBytes(filepath.Join(dir, f.Path), f.Content); err != nil {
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

// removeStale trusts the old index only with paths that Save could have made.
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
		return index{}, fmt.Errorf("%s: %w", name, stored.Format{Name: "results", Version: formatVersion}.Newer(ix.Version))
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

// unread is a study's records as they were stored, for a reader that only passes them on.
type unread struct {
	json.RawMessage
	key string
}

func (u *unread) Key() string { return u.key }

// Load reads the results that Save stored in dir. It decodes a study into the
// one of wanted that has its key, and keeps any other so that Save stores it again.
func Load(dir string, wanted ...Study) (*Results, error) {
	ix, err := readIndex(dir)
	if err != nil {
		return nil, err
	}
	r := &Results{Run: ix.Run}
	for _, key := range ix.Studies {
		if strings.ContainsAny(key, `/\`) {
			return nil, fmt.Errorf("%s lists the unknown study %q", filepath.Join(dir, indexPath), key)
		}
		name, study := filepath.Join(dir, studyPath(key)), Study(&unread{key: key})
		if i := slices.IndexFunc(wanted, func(s Study) bool { return s.Key() == key }); i >= 0 {
			study = wanted[i]
		}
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
