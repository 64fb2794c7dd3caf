// Package lock keeps a second process out of a folder, also on the file systems of clusters.
//
// It uses the system's lock, which ends with its process. Where the file system has none,
// as on Lustre mounted with noflock, a file that only one process can create takes its place.
package lock

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"syscall"

	"github.com/gofrs/flock"
)

// ErrHeld is wrapped by the error that says that another process has the lock.
var ErrHeld = errors.New("another countercheck is at work")

// Try takes the lock at path, or fails at once. Further files have names that begin with path.
func Try(path string) (release func(), err error) { return try(path, systemLock) }

// locker takes the system's lock through a descriptor that is opened with these flags.
type locker func(path string, flags int) (release func(), locked bool, err error)

func systemLock(path string, flags int) (func(), bool, error) {
	l := flock.New(path, flock.SetFlag(flags), flock.SetPermissions(0o666))
	locked, err := l.TryLock()
	return func() { _ = l.Unlock() }, locked, err
}

func try(path string, system locker) (release func(), err error) {
	// NFS grants an exclusive lock only to a descriptor that is open for writing.
	release, locked, err := system(path, os.O_CREATE|os.O_RDWR)
	if errors.Is(err, fs.ErrPermission) { // the file may be another user's
		release, locked, err = system(path, os.O_CREATE|os.O_RDONLY)
	}
	claim := claimFile(path + ".owner")
	switch {
	case isUnsupported(err):
		return claim.take()
	case err != nil:
		return nil, err
	case !locked:
		return nil, ErrHeld
	}
	// Another machine may have mounted the same folder without locks.
	if err := claim.clear(); err != nil {
		release()
		return nil, err
	}
	return release, nil
}

func isUnsupported(err error) bool {
	return slices.ContainsFunc([]error{errors.ErrUnsupported, syscall.ENOLCK, syscall.EBADF, syscall.EINVAL}, func(e error) bool { return errors.Is(err, e) })
}
