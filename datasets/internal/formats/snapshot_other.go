//go:build !unix

package formats

import (
	"errors"
	"os"
)

// mapFile declines, because Windows could not replace a file for as long as it is mapped.
func mapFile(*os.File, int) (data []byte, unmap func() error, err error) {
	return nil, nil, errors.ErrUnsupported
}
