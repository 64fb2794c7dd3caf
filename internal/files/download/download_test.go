package download

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

var content = []byte(strings.Repeat("0123456789abcdefg", 1000))

func whole(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("ETag", `"new"`)
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
}

func begin(w http.ResponseWriter, tag string, data []byte) {
	w.Header().Set("ETag", tag)
	w.Header().Set("Content-Length", strconv.Itoa(len(content)))
	_, _ = w.Write(data)
	w.(http.Flusher).Flush()
}

func cut(w http.ResponseWriter, _ *http.Request) { begin(w, `"new"`, content[:5000]) }

func stall(w http.ResponseWriter, r *http.Request) {
	cut(w, r)
	<-r.Context().Done()
}

func status(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) }
}

func piece(start, end int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Range", fmt.Sprintf("bytes %d-%d/%d", start, end-1, len(content)))
		w.WriteHeader(http.StatusPartialContent)
		_, _ = w.Write(content[start:end])
	}
}

// serve answers with each handler in turn, and then always with the last. It also returns the ranges asked for.
func serve(t *testing.T, handlers ...http.HandlerFunc) (string, func() []string) {
	var lock sync.Mutex
	var ranges []string
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		lock.Lock()
		handler := handlers[min(len(ranges), len(handlers)-1)]
		ranges = append(ranges, strings.TrimPrefix(r.Header.Get("Range"), "bytes="))
		lock.Unlock()
		handler(w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL, func() []string {
		lock.Lock()
		defer lock.Unlock()
		return slices.Clone(ranges)
	}
}

func expectWhole(t *testing.T, path string, err error) {
	t.Helper()
	got, _ := os.ReadFile(path)
	if files, _ := os.ReadDir(filepath.Dir(path)); err != nil || !bytes.Equal(got, content) || len(files) != 1 {
		t.Fatalf("got %d bytes of %d, the files %v and the error %v", len(got), len(content), files, err)
	}
}

func TestTheWholeFileArrives(t *testing.T) {
	type script = []http.HandlerFunc
	redirect := func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/moved", http.StatusFound) }
	ignoreRanges := func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(content) }
	oldVersion := func(w http.ResponseWriter, _ *http.Request) { begin(w, `"old"`, make([]byte, 5000)) }
	for name, c := range map[string]struct {
		handlers script
		ranges   []string
	}{
		"cut connection":       {script{cut, whole}, []string{"", "5000-"}},
		"redirect":             {script{redirect, cut, redirect, whole}, []string{"", "", "5000-", "5000-"}},
		"ranges ignored":       {script{cut, ignoreRanges}, []string{"", "5000-"}},
		"file changed":         {script{oldVersion, whole}, []string{"", "5000-"}},
		"busy server":          {script{status(503), status(429), whole}, []string{"", "", ""}},
		"range refused":        {script{cut, status(416), whole}, []string{"", "5000-", ""}},
		"range starts earlier": {script{cut, piece(4000, len(content))}, []string{"", "5000-"}},
		"range starts later":   {script{cut, piece(6000, len(content)), whole}, []string{"", "5000-", ""}},
		"many short ranges": {
			script{piece(0, 1), piece(1, 2), piece(2, 3), piece(3, 4), piece(4, 5), piece(5, 6), whole},
			[]string{"", "1-", "2-", "3-", "4-", "5-", "6-"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			address, ranges := serve(t, c.handlers...)
			path, last := filepath.Join(t.TempDir(), "file"), [2]int64{}
			expectWhole(t, path, File(t.Context(), address, path, Options{
				Pause: time.Millisecond, Silence: time.Hour, Progress: func(have, total int64) { last = [2]int64{have, total} },
			}))
			if !slices.Equal(ranges(), c.ranges) || last[0] != int64(len(content)) {
				t.Errorf("asked for the ranges %q, want %q; progress ended at %v", ranges(), c.ranges, last)
			}
		})
	}
}

func TestASilentServerCountsAsCut(t *testing.T) {
	address, _ := serve(t, stall, whole)
	path := filepath.Join(t.TempDir(), "file")
	expectWhole(t, path, File(t.Context(), address, path, Options{Pause: time.Millisecond, Silence: 300 * time.Millisecond}))
}

func TestFailuresLeaveNoFile(t *testing.T) {
	circle := func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/", http.StatusFound) }
	for message, c := range map[string]struct {
		handler  http.HandlerFunc
		requests int
	}{
		"404 Not Found":    {status(404), 1},
		"500 Internal":     {status(500), fruitlessAttempts},
		"after 5000 bytes": {cut, 1 + fruitlessAttempts},
		"in a circle":      {circle, 10},
	} {
		address, ranges := serve(t, c.handler)
		path := filepath.Join(t.TempDir(), "file")
		err := File(t.Context(), address, path, Options{Pause: time.Millisecond, Silence: time.Hour})
		if _, ok := errors.AsType[*SourceError](err); !ok || !strings.Contains(err.Error(), message) || len(ranges()) != c.requests {
			t.Errorf("%s: got %v after %d requests", message, err, len(ranges()))
		}
		if _, err := os.Stat(path); err == nil {
			t.Errorf("%s: the file exists", message)
		}
	}
}

func TestALaterCallResumesAnInterruptedOne(t *testing.T) {
	address, ranges := serve(t, stall, whole)
	path := filepath.Join(t.TempDir(), "file")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := File(ctx, address, path, Options{Silence: time.Hour, Progress: func(have, _ int64) {
		if have == 5000 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	expectWhole(t, path, File(t.Context(), address, path, Options{Silence: time.Hour}))
	if !slices.Equal(ranges(), []string{"", "5000-"}) {
		t.Errorf("asked for the ranges %q", ranges())
	}
}

func TestTheMeterShowsProgress(t *testing.T) {
	var log, screen bytes.Buffer
	for _, m := range []*Meter{NewMeter(&log, "x"), {to: &screen, name: "x", terminal: true}} {
		m.Show(1e6, -1)
		m.Close()
		m.Show(3e6, 3e6)
		m.Close()
	}
	if log.String() != "x: 1.0 MB\nx: 3.0 of 3.0 MB\n" {
		t.Errorf("got %q", log.String())
	}
}
