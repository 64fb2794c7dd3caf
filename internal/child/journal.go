package child

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// Journal keeps what the programs of one piece of work say beside their answers.
// It is safe for concurrent use, and a nil Journal keeps nothing.
type Journal struct {
	// Dir gets a file ROLE-NAME.log for each role that writes any error output. An earlier file is continued.
	Dir, Name string
	// Title heads the output of each process.
	Title string
	// Patience, if set, shortens each wait for an answer. A program that has spoiled its answer is then not waited for at all.
	Patience time.Duration

	lock sync.Mutex
	// files holds nil for one that could not be written.
	files    map[string]*os.File
	closed   bool
	stray    string
	versions map[string]string
}

type journalKey struct{}

// With returns a context under which Start uses j.
func (j *Journal) With(ctx context.Context) context.Context {
	return context.WithValue(ctx, journalKey{}, j)
}

// JournalOf returns the journal of ctx, or nil.
func JournalOf(ctx context.Context) *Journal {
	j, _ := ctx.Value(journalKey{}).(*Journal)
	return j
}

// Impatient reports whether the work is a check, which ends at a program's first breakdown.
func (j *Journal) Impatient() bool { return j != nil && j.Patience > 0 }

// NoteVersions keeps the versions that a program reported, by package.
func (j *Journal) NoteVersions(versions map[string]string) {
	if j == nil || len(versions) == 0 {
		return
	}
	j.lock.Lock()
	defer j.lock.Unlock()
	if j.versions == nil {
		j.versions = map[string]string{}
	}
	maps.Copy(j.versions, versions)
}

// Versions returns all that NoteVersions was given.
func (j *Journal) Versions() map[string]string {
	j.lock.Lock()
	defer j.lock.Unlock()
	return maps.Clone(j.versions)
}

func (j *Journal) noteStray(line []byte) {
	if j == nil {
		return
	}
	j.lock.Lock()
	defer j.lock.Unlock()
	if j.stray == "" {
		j.stray = excerpt(line)
	}
}

// Stray returns the first line of standard output that was no answer, in quotes, or "".
func (j *Journal) Stray() string {
	j.lock.Lock()
	defer j.lock.Unlock()
	return j.stray
}

// Close ends the files, and returns a sentence to put after an error that points to them. Without files it is empty.
func (j *Journal) Close() string {
	j.lock.Lock()
	defer j.lock.Unlock()
	j.closed = true
	var paths []string
	for _, role := range slices.Sorted(maps.Keys(j.files)) {
		if file := j.files[role]; file != nil && file.Close() == nil {
			paths = append(paths, file.Name())
		}
	}
	if j.files = nil; len(paths) == 0 {
		return ""
	}
	return "\nThe whole error output is in " + strings.Join(paths, " and ")
}

// write drops what it cannot store: a full disk must not pass for the program's failure.
func (j *Journal) write(role string, data []byte) {
	j.lock.Lock()
	defer j.lock.Unlock()
	if j.closed || j.Dir == "" {
		return
	}
	file, tried := j.files[role]
	if !tried {
		if j.files == nil {
			j.files = map[string]*os.File{}
		}
		_ = os.MkdirAll(j.Dir, 0o777) // Opening fails too.
		file, _ = os.OpenFile(filepath.Join(j.Dir, role+"-"+j.Name+".log"), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
		j.files[role] = file
	}
	if file != nil {
		_, _ = file.Write(data)
	}
}

// errorOutput is that of one process. It keeps the end, and passes all on to the journal.
type errorOutput struct {
	journal *Journal
	role    string

	lock sync.Mutex
	end  []byte
}

func (o *errorOutput) Write(data []byte) (int, error) {
	o.lock.Lock()
	defer o.lock.Unlock()
	if o.journal != nil {
		if len(o.end) == 0 {
			o.journal.write(o.role, fmt.Appendf(nil, "\n==> %s, %s\n", o.journal.Title, time.Now().UTC().Format(time.RFC3339)))
		}
		o.journal.write(o.role, data)
	}
	o.end = append(o.end, data[max(0, len(data)-keptOutput):]...)
	o.end = o.end[max(0, len(o.end)-keptOutput):]
	return len(data), nil
}

func (o *errorOutput) String() string {
	o.lock.Lock()
	defer o.lock.Unlock()
	return strings.TrimSpace(strings.ToValidUTF8(string(o.end), "?"))
}
