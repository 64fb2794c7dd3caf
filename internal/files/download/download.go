// Package download fetches one large file over an unreliable connection.
//
// A file either has its final name and is whole, or has not. What has arrived
// so far waits beside it, so a later attempt or a later process goes on from
// there. A server's word that a range starts where it was asked to is checked, not assumed.
package download

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"
)

// Options says how patient to be. The zero value suits a real network.
type Options struct {
	// Pause is the wait before the first retry. It doubles while no attempt gets further.
	Pause time.Duration
	// Silence is how long a connection may deliver nothing before it counts as cut.
	Silence time.Duration
	// Progress gets the bytes on disk and the file's size, which is negative if unknown.
	Progress func(have, total int64)
	// Retrying gets each fault after which another attempt follows.
	Retrying func(error)
}

// fruitlessAttempts is how many attempts in a row may fail without getting further than any before.
const fruitlessAttempts = 5

// SourceError is a fault of the server or the network, as opposed to the local disk.
type SourceError struct {
	Err error
	// lasting says that another attempt would fare no better.
	lasting bool
}

func (e *SourceError) Error() string { return e.Err.Error() }
func (e *SourceError) Unwrap() error { return e.Err }

// File downloads address to path. The caller keeps other processes away from that path.
func File(ctx context.Context, address, path string, o Options) error {
	o.Pause, o.Silence = cmp.Or(o.Pause, time.Second), cmp.Or(o.Silence, time.Minute)
	t := &transfer{Options: o, address: address, part: path + ".part", versionFile: path + ".part.version"}
	furthest := t.have()
	for fruitless := 0; ; {
		err := t.attempt(ctx)
		if err == nil {
			_ = os.Remove(t.versionFile)
			return os.Rename(t.part, path)
		}
		if fruitless++; t.have() > furthest {
			furthest, fruitless = t.have(), 0
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if source, ok := errors.AsType[*SourceError](err); !ok || source.lasting || fruitless == fruitlessAttempts {
			return err
		}
		if o.Retrying != nil {
			o.Retrying(err)
		}
		select {
		case <-time.After(o.Pause << max(0, fruitless-1)):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

type transfer struct {
	Options
	address, part string
	// versionFile holds the server's tag or date for the part, so that halves of two versions are never joined.
	versionFile string
}

func (t *transfer) have() int64 {
	info, err := os.Stat(t.part)
	if err != nil {
		return 0
	}
	return info.Size()
}

var errInsecureRedirect = errors.New("the server redirects from https to an unprotected address")

var client = &http.Client{CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
	if earlier[0].URL.Scheme == "https" && next.URL.Scheme != "https" {
		return &SourceError{errInsecureRedirect, true}
	}
	if len(earlier) >= 10 {
		return &SourceError{errors.New("the server redirects in a circle"), true}
	}
	return nil
}}

func (t *transfer) attempt(ctx context.Context) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(t.Silence, func() { cancel(fmt.Errorf("the server sent nothing for %v", t.Silence)) })
	defer watchdog.Stop()
	request, err := t.request(ctx)
	if err != nil {
		return err
	}
	response, err := client.Do(request)
	if err != nil {
		return networkFault(ctx, err)
	}
	defer response.Body.Close()
	start, total, err := t.place(response)
	if err != nil {
		return err
	}
	file, err := t.openAt(start, response.Header)
	if err != nil {
		return err
	}
	defer file.Close()
	buffer := make([]byte, 256<<10)
	for have := start; ; {
		n, err := response.Body.Read(buffer)
		watchdog.Reset(t.Silence)
		if _, err := file.Write(buffer[:n]); err != nil {
			return err
		}
		if have += int64(n); t.Progress != nil {
			t.Progress(have, total)
		}
		switch {
		case errors.Is(err, io.EOF) && have >= total:
			return errors.Join(file.Sync(), file.Close())
		case err != nil:
			return networkFault(ctx, fmt.Errorf("the connection ended after %d bytes: %w", have, err))
		}
	}
}

func (t *transfer) request(ctx context.Context) (*http.Request, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, t.address, nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept-Encoding", "identity") // offsets must count the file's own bytes
	if have := t.have(); have > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", have))
		if version, _ := os.ReadFile(t.versionFile); len(version) > 0 {
			request.Header.Set("If-Range", string(version))
		}
	}
	return request, nil
}

func networkFault(ctx context.Context, err error) error {
	if source, ok := errors.AsType[*SourceError](err); ok {
		return source
	}
	if request, ok := errors.AsType[*url.Error](err); ok {
		err = request.Err
	}
	return &SourceError{Err: cmp.Or(context.Cause(ctx), err)}
}

// place returns where in the file the response's body starts, and the file's size if known.
func (t *transfer) place(response *http.Response) (start, total int64, err error) {
	switch status := response.StatusCode; status {
	case http.StatusOK:
		return 0, response.ContentLength, nil
	case http.StatusPartialContent, http.StatusRequestedRangeNotSatisfiable:
		var last int64
		_, err := fmt.Sscanf(response.Header.Get("Content-Range"), "bytes %d-%d/%d", &start, &last, &total)
		if err == nil && status == http.StatusPartialContent && start >= 0 && start <= t.have() {
			return start, total, nil
		}
		if err := os.Remove(t.part); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return 0, 0, err
		}
		return 0, 0, &SourceError{Err: errors.New("the server cannot go on from where the download stopped")}
	default:
		passing := status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout
		return 0, 0, &SourceError{fmt.Errorf("the server answers %d %s", status, http.StatusText(status)), !passing}
	}
}

func (t *transfer) openAt(start int64, header http.Header) (*os.File, error) {
	if err := os.Truncate(t.part, start); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if start == 0 {
		version := header.Get("ETag")
		if version == "" || strings.HasPrefix(version, "W/") { // If-Range takes no weak tag
			version = header.Get("Last-Modified")
		}
		if err := os.WriteFile(t.versionFile, []byte(version), 0o666); err != nil {
			return nil, err
		}
	}
	return os.OpenFile(t.part, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
}
