//go:build unix

package formats

import (
	"os"

	"golang.org/x/sys/unix"
)

// mapFile maps a file for reading. All processes that do so share one copy.
func mapFile(file *os.File, size int) (data []byte, unmap func() error, err error) {
	data, err = unix.Mmap(int(file.Fd()), 0, size, unix.PROT_READ, unix.MAP_SHARED)
	return data, func() error { return unix.Munmap(data) }, err
}
