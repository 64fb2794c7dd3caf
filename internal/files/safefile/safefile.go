// Package safefile replaces files atomically. Whatever happens to the process
// or the disk, a reader finds the old content or the new, never a part.
package safefile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const (
	tempPrefix = ".countercheck-"
	tempSuffix = ".tmp"
)

// Write replaces the file at path with what content writes, and makes missing folders.
// The writer is buffered. After any error the old file is as it was.
// A symbolic link at path is replaced, not followed. Devices and pipes, which
// cannot be replaced, are written to directly.
func Write(path string, content func(io.Writer) error) error {
	err := write(path, content)
	// The temporary file's name would only confuse.
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && IsTemporary(filepath.Base(pathErr.Path)) {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// WriteBytes is Write for content that is already in memory.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// IsTemporary reports whether a file name is one that Write uses until it is done.
// A killed process leaves such a file behind.
func IsTemporary(name string) bool {
	return strings.HasPrefix(name, tempPrefix) && strings.HasSuffix(name, tempSuffix)
}

func write(path string, content func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return errors.New("it is a folder")
	} else if err == nil && !info.Mode().IsRegular() {
		return writeDevice(path, content)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	// os.CreateTemp would ignore the umask, and hide results from a user's group.
	temp := filepath.Join(filepath.Dir(path), tempPrefix+rand.Text()+tempSuffix)
	file, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(temp)
	defer file.Close()
	if err := fill(file, content); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	return os.Rename(temp, path)
}

func writeDevice(path string, content func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(fill(file, content), file.Close())
}

func fill(file *os.File, content func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, 1<<16)
	if err := content(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// Same reports whether both paths lead to one file that exists.
func Same(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
