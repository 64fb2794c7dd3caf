package catalogue

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/countercheck/countercheck/internal/files/download"
	"github.com/countercheck/countercheck/internal/files/lock"
	"github.com/countercheck/countercheck/internal/files/safefile"
)

// Options says how to download and whom to tell.
type Options struct {
	Download download.Options
	// Step hears what is about to happen.
	Step func(string)
}

// mismatch says that a download is not what the catalogue describes.
type mismatch struct{ error }

func mismatchf(format string, arguments ...any) error {
	return mismatch{fmt.Errorf(format, arguments...)}
}

// Fetch puts the data set into its folder under root, unless it is there, and returns that folder.
// The folder appears whole or not at all. A file that is already in root's "downloads" is not downloaded.
func (e Entry) Fetch(ctx context.Context, root string, o Options) (string, error) {
	if o.Step == nil {
		o.Step = func(string) {}
	}
	folder, present := e.Folder(root)
	if present {
		return folder, nil
	}
	downloads := filepath.Join(root, "downloads")
	// Several entries may come from one file.
	unlock, err := awaitLock(ctx, filepath.Join(downloads, e.File+".lock"), o)
	if err != nil {
		return "", err
	}
	defer unlock()
	if _, present := e.Folder(root); present {
		return folder, nil
	}
	if err := os.Remove(folder); err != nil && !errors.Is(err, fs.ErrNotExist) { // only an empty one goes
		return "", fmt.Errorf("%s is in the way and does not hold the data set: move it away", folder)
	}
	file := filepath.Join(downloads, e.File)
	if err := e.download(ctx, file, o); err != nil {
		return "", err
	}
	o.Step("checking and preparing " + file)
	err = e.install(ctx, file, filepath.Join(downloads, e.Name+".unfinished"), folder)
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	if _, wrong := errors.AsType[mismatch](err); wrong {
		aside := file + ".rejected"
		return "", errors.Join(fmt.Errorf("%w\nThe file is set aside as %s. Fetch again, or %s", err, aside, e.byHand(file)), os.Rename(file, aside))
	}
	return folder, err
}

func awaitLock(ctx context.Context, path string, o Options) (unlock func(), err error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	for first := true; ; first = false {
		if unlock, err = lock.Try(path); !errors.Is(err, lock.ErrHeld) {
			return unlock, err
		}
		if first {
			o.Step("waiting, because " + err.Error())
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(100 * time.Millisecond):
		}
	}
}

func (e Entry) download(ctx context.Context, file string, o Options) error {
	if exists(file) {
		return nil
	}
	o.Step("downloading " + e.Address)
	err := download.File(ctx, e.Address, file, o.Download)
	if _, dead := errors.AsType[*download.SourceError](err); dead {
		return fmt.Errorf("%s: %w\nFetch again to resume, or %s", e.Address, err, e.byHand(file))
	}
	return err
}

func (e Entry) byHand(file string) string {
	return fmt.Sprintf("get the file by hand (see %s), save it as %s and fetch again.", e.Page, file)
}

func (e Entry) install(ctx context.Context, file, staging, folder string) error {
	if err := os.RemoveAll(staging); err != nil {
		return err
	}
	defer os.RemoveAll(staging)
	prepare := e.convertEdgeList
	if e.Pinned() {
		prepare = e.unpack
	}
	if err := prepare(ctx, file, staging); err != nil {
		return err
	}
	credit := fmt.Sprintf("%s\nCredit: %s\nSource: %s\nDownload: %s\nVertex labels: %d, %s\n", e.Name, e.Credit, e.Page, e.Address, e.Labels, e.LabelOrigin)
	if err := safefile.WriteBytes(filepath.Join(staging, "README.txt"), []byte(credit)); err != nil {
		return err
	}
	return os.Rename(staging, folder)
}
