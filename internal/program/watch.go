package program

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// Watch is the content of a program's files at one moment. It is safe for concurrent use.
type Watch struct {
	program Program
	files   []file
}

type file struct {
	source
	info fs.FileInfo
	sum  [sha256.Size]byte
}

// Watch reads the program's files.
func (p Program) Watch() (*Watch, error) {
	sources, err := p.search()
	if err != nil {
		return nil, err
	}
	w := &Watch{program: p}
	for _, s := range sources {
		// The program cannot read an unreadable file either, and nothing says that it tries.
		if f, err := hashFile(s); err == nil {
			w.files = append(w.files, f)
		} else if !s.guessed {
			return nil, err
		}
	}
	return w, nil
}

// Digest hashes the files' names and contents.
func (w *Watch) Digest() [sha256.Size]byte {
	hash := sha256.New()
	for _, f := range w.files {
		fmt.Fprintf(hash, "%q %x\n", f.name, f.sum)
	}
	return [sha256.Size]byte(hash.Sum(nil))
}

// Paths lists the files. Those in the program's folder are relative to it.
func (w *Watch) Paths() []string {
	paths := make([]string, len(w.files))
	for i, f := range w.files {
		paths[i] = w.shown(f)
	}
	return paths
}

func (w *Watch) shown(f file) string {
	dir, _ := filepath.Abs(w.program.Dir) // The search has done the same.
	if relative, inside := below(followLinks(dir), f.path); inside {
		return relative
	}
	return f.path
}

// String lists the files for a message, with a folder in place of several files under it.
func (w *Watch) String() string {
	var groups []string
	members := map[string][]string{}
	for _, f := range w.files {
		group, _, _ := strings.Cut(f.name, "/")
		group = strings.TrimSuffix(w.shown(f), filepath.FromSlash(strings.TrimPrefix(f.name, group)))
		if members[group] = append(members[group], w.shown(f)); len(members[group]) == 1 {
			groups = append(groups, group)
		}
	}
	const mostListed = 5
	for i, group := range groups {
		if groups[i] = strings.Join(members[group], ", "); len(members[group]) > mostListed {
			groups[i] = fmt.Sprintf("%d files in %s", len(members[group]), group)
		}
	}
	return strings.Join(groups, ", ")
}

// ErrChanged is wrapped by the errors of Check and Guard.
var ErrChanged = errors.New("changed during the run")

// Check returns an error that names a file if the files are no longer as they were.
func (w *Watch) Check() error {
	_, err := w.again()
	return err
}

// Guard calls run, which starts the program, and returns an error in place of run's
// unless the files were the watched ones throughout. Only then may its result be stored under the Digest.
func (w *Watch) Guard(run func() error) error {
	before, err := w.again()
	if err != nil {
		return err
	}
	before.outlastBytecode()
	runErr := run()
	after, err := w.again()
	if err != nil {
		return err
	}
	// A file that was changed and changed back may have been read in between.
	return cmp.Or(before.compare(after, func(a, b file) bool { return sameStamp(a.info, b.info) }), runErr)
}

func (w *Watch) again() (*Watch, error) {
	now, err := w.program.Watch()
	if err != nil {
		return nil, fmt.Errorf("its files %w: %w", ErrChanged, err)
	}
	return now, w.compare(now, func(a, b file) bool { return a.sum == b.sum })
}

func (w *Watch) compare(later *Watch, same func(a, b file) bool) error {
	left := make(map[string]file, len(later.files))
	for _, f := range later.files {
		left[f.path] = f
	}
	for _, f := range w.files {
		if now, found := left[f.path]; !found || !same(f, now) {
			return fmt.Errorf("%s %w", w.shown(f), ErrChanged)
		}
		delete(left, f.path)
	}
	// A new file that only an option names is most likely the program's own output.
	if i := slices.IndexFunc(later.files, func(f file) bool { return left[f.path].info != nil && !f.guessed }); i >= 0 {
		return fmt.Errorf("%s %w: it is new", w.shown(later.files[i]), ErrChanged)
	}
	return nil
}

// outlastBytecode waits for the end of the second in which Python code was last written. Python knows its cached
// bytecode by the source's size and second, and would take it for that of another edit within the same second.
func (w *Watch) outlastBytecode() {
	const clockLag = 20 * time.Millisecond // Files are stamped by a coarser clock.
	for _, f := range w.files {
		if wait := time.Until(f.info.ModTime().Truncate(time.Second).Add(time.Second + clockLag)); filepath.Ext(f.path) == ".py" && wait <= time.Second+clockLag {
			time.Sleep(wait)
		}
	}
}

func sameStamp(a, b fs.FileInfo) bool {
	return a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && os.SameFile(a, b)
}

// largeFiles holds, by path, the files that are too large to read again for each task while their stamp stays.
var largeFiles sync.Map

const largeSize = 1 << 20

func hashFile(s source) (file, error) {
	opened, err := os.Open(s.path)
	if err != nil {
		return file{}, err
	}
	defer opened.Close()
	info, err := opened.Stat()
	if err != nil {
		return file{}, err
	}
	if known, ok := largeFiles.Load(s.path); ok && sameStamp(known.(file).info, info) {
		return file{s, info, known.(file).sum}, nil
	}
	hash := sha256.New()
	if _, err := io.Copy(hash, opened); err != nil {
		return file{}, err
	}
	f := file{s, info, [sha256.Size]byte(hash.Sum(nil))}
	// A file that is still being written may change again within the same tick of its stamp.
	if info.Size() >= largeSize && time.Since(info.ModTime()) > 2*time.Second {
		largeFiles.Store(s.path, f)
	}
	return f, nil
}
