// Package stored is the one envelope around everything that countercheck
// writes in order to read it again: store entries, models, oracles, indexes.
//
// A sealed file is a line of text such as "countercheck model 1", the payload,
// and a SHA-256 of both. The envelope itself never changes, so any release can
// tell a damaged file from a file of another kind and from one that a newer
// release wrote, and say which it is.
package stored

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/internal/files/safefile"
)

const (
	magic     = "countercheck "
	maxHeader = 128
)

// The reasons for which Open refuses data.
var (
	ErrForeign = errors.New("wrong kind of file")
	ErrDamaged = errors.New("damaged file")
	ErrNewer   = errors.New("written by a newer countercheck")
)

// Format names one kind of stored file and the version that this release writes.
type Format struct {
	// Name is a few lower-case words that fit in an error message, such as "model".
	Name string
	// Version counts from 1. Raise it when the payload changes, and keep reading the older ones.
	Version int
}

// Seal returns the payload in its envelope.
func (f Format) Seal(payload []byte) []byte {
	data := make([]byte, 0, maxHeader+len(payload)+sha256.Size)
	data = fmt.Appendf(data, "%s%s %d\n", magic, f.Name, f.Version)
	data = append(data, payload...)
	sum := sha256.Sum256(data)
	return append(data, sum[:]...)
}

// Open returns the payload, which shares data's memory, and the version that wrote it.
// Its errors wrap ErrForeign, ErrDamaged or ErrNewer.
func (f Format) Open(data []byte) (payload []byte, version int, err error) {
	if !bytes.HasPrefix(data, []byte(magic)) {
		return nil, 0, f.foreign()
	}
	body := data[:max(0, len(data)-sha256.Size)]
	if sum := sha256.Sum256(body); !bytes.Equal(sum[:], data[len(body):]) {
		return nil, 0, fmt.Errorf("%w: its checksum does not match, so it was cut short or changed", ErrDamaged)
	}
	name, version, payload, ok := splitHeader(body)
	switch {
	case !ok:
		return nil, 0, fmt.Errorf("%w: its first line names no format and version", ErrDamaged)
	case name != f.Name:
		return nil, 0, fmt.Errorf("%w: it is a countercheck %q file, not a %q file", ErrForeign, name, f.Name)
	case version > f.Version:
		return nil, 0, f.Newer(version)
	}
	return payload, version, nil
}

// Newer returns the error that refuses a later version of the format.
func (f Format) Newer(version int) error {
	return fmt.Errorf("%w: it has %s format version %d, and this release reads up to %d; update countercheck",
		ErrNewer, f.Name, version, f.Version)
}

func (f Format) foreign() error {
	return fmt.Errorf("%w: it is not a countercheck %s file", ErrForeign, f.Name)
}

func splitHeader(body []byte) (name string, version int, payload []byte, ok bool) {
	end := bytes.IndexByte(body[:min(len(body), maxHeader)], '\n')
	if end < len(magic) {
		return "", 0, nil, false
	}
	header := string(body[len(magic):end])
	space := strings.LastIndexByte(header, ' ')
	version, err := strconv.Atoi(header[space+1:])
	if space < 0 || err != nil || version < 1 {
		return "", 0, nil, false
	}
	return header[:space], version, body[end+1:], true
}

// WriteFile seals the payload and replaces the file at path atomically.
func (f Format) WriteFile(path string, payload []byte) error {
	return safefile.WriteBytes(path, f.Seal(payload))
}

// WriteJSON is WriteFile for a payload in JSON.
func (f Format) WriteJSON(path string, value any) error {
	payload, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return f.WriteFile(path, payload)
}

// ReadFile opens the sealed file at path. Its errors name the file.
// A foreign file is refused by its first bytes, however large it is.
func (f Format) ReadFile(path string) (payload []byte, version int, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, 0, err
	}
	defer file.Close()
	var data bytes.Buffer
	if _, err := io.CopyN(&data, file, int64(len(magic))); err != nil && !errors.Is(err, io.EOF) {
		return nil, 0, err
	}
	if data.String() == magic {
		if info, err := file.Stat(); err == nil {
			data.Grow(int(info.Size()) + bytes.MinRead)
		}
		if _, err := data.ReadFrom(file); err != nil {
			return nil, 0, err
		}
	}
	if payload, version, err = f.Open(data.Bytes()); err != nil {
		return nil, 0, fmt.Errorf("%s: %w", path, err)
	}
	return payload, version, nil
}
