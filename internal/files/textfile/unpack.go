package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const (
	// Graphs pack about 4 to 40 times. A ratio, unlike a fixed size, stops a bomb at once and a huge graph never.
	maxUnpackRatio = 200
	freeUnpacked   = 2 << 20
	maxZstdWindow  = 64 << 20
)

var foreignFiles = []struct{ magic, advice string }{
	{"PK\x03\x04", "a zip archive or a workbook: unpack it, or save it as CSV"},
	{"\xd0\xcf\x11\xe0", "a workbook: save it as CSV"},
	{"\xfd7zXZ\x00", "packed with xz: unpack it, or pack it with gzip or zstd"},
	{"\x89CCSNAP\n", "a snapshot, which is read only as a graph, from a plain file and in its own format"},
	{"BZh91AY&SY", "packed with bzip2: unpack it, or pack it with gzip or zstd"},
}

// unpack recognises gzip and zstd by content, whatever the file is called.
func (f *File) unpack(source io.Reader) (io.Reader, error) {
	packed := &counter{source: source}
	buffered := bufio.NewReader(packed)
	magic, err := buffered.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var unpacker io.ReadCloser
	switch {
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		if unpacker, err = gzip.NewReader(buffered); err != nil {
			return nil, damaged(err)
		}
	case isZstd(magic):
		d, err := zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		if err != nil {
			return nil, damaged(err)
		}
		unpacker = d.IOReadCloser()
	default:
		for _, foreign := range foreignFiles {
			if bytes.HasPrefix(magic, []byte(foreign.magic)) {
				return nil, errors.New("the file is " + foreign.advice)
			}
		}
		return buffered, nil
	}
	f.closers = append(f.closers, unpacker)
	return &bounded{packed: packed, unpacked: counter{source: unpacker}}, nil
}

// isZstd also accepts the skippable frame with which pzstd starts.
func isZstd(magic []byte) bool {
	return bytes.HasPrefix(magic, []byte("\x28\xb5\x2f\xfd")) || bytes.HasPrefix(magic, []byte("\x50\x2a\x4d\x18"))
}

func damaged(err error) error {
	if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		return fmt.Errorf("unpacking needs more than the limit of %d MiB: unpack the file first", maxZstdWindow>>20)
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return fmt.Errorf("the packed file is damaged or cut short: %w", err)
}

type counter struct {
	source io.Reader
	bytes  int64
	err    error
}

func (c *counter) Read(p []byte) (n int, err error) {
	n, c.err = c.source.Read(p)
	c.bytes += int64(n)
	return n, c.err
}

type bounded struct {
	packed   *counter
	unpacked counter
}

func (b *bounded) Read(p []byte) (int, error) {
	n, err := b.unpacked.Read(p)
	switch {
	case b.unpacked.bytes > freeUnpacked+maxUnpackRatio*b.packed.bytes:
		return 0, fmt.Errorf("the file unpacks to more than the limit of %d times its size: if it is sound, unpack it first",
			maxUnpackRatio)
	case err == nil || errors.Is(err, io.EOF):
		return n, err
	case b.packed.err != nil && !errors.Is(b.packed.err, io.EOF):
		return n, b.packed.err
	}
	return n, damaged(err)
}
