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

const (
	zipMagic = "PK\x03\x04"
	npyMagic = "\x93NUMPY"
	pickled  = "a Python pickle, which is never loaded: save the graph as an edge list or with numpy.save"
)

var foreignFiles = []struct{ magic, advice string }{
	{zipMagic, "a zip archive or a workbook: unpack it, or save it as CSV"},
	{npyMagic, "a NumPy array, which is read only as a graph, a query or labels: save it with numpy.savetxt"},
	{"\xd0\xcf\x11\xe0", "a workbook: save it as CSV"},
	{"\xfd7zXZ\x00", "packed with xz: unpack it, or pack it with gzip or zstd"},
	{"\x89CCSNAP\n", "a snapshot, which is read only as a graph, from a plain file and in its own format"},
	{"BZh91AY&SY", "packed with bzip2: unpack it, or pack it with gzip or zstd"},
	{"\x80\x02", pickled}, {"\x80\x03", pickled}, {"\x80\x04", pickled}, {"\x80\x05", pickled},
	{"\x89HDF\r\n", "in the HDF5 format, which cannot be read: save it as CSV"},
	{"PAR1\x15", "in the Parquet format, which cannot be read: save it as CSV"},
	{"ARROW1\x00", "in Arrow's Feather format, which cannot be read: save it as CSV"},
	{"MATLAB 5.0", "in MATLAB's format, which cannot be read: save it in the Matrix Market format"},
	{"MATLAB 7.3", "in MATLAB's format, which cannot be read: save it in the Matrix Market format"},
	{"X\n\x00\x00\x00", "in R's own format, which cannot be read: save it with write.csv"},
	{"RDX3\nX\n", "in R's own format, which cannot be read: save it with write.csv"},
	{"\xe2\x9b\xbe gt", "in graph-tool's format, which cannot be read: save it as GraphML"},
}

// setBinaryAside refuses by name what is not text, except for arrays if those are wanted, and returns the text.
func (f *File) setBinaryAside(source io.Reader, arrays bool) (io.Reader, error) {
	buffered := bufio.NewReader(source)
	magic, err := buffered.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for _, foreign := range foreignFiles {
		switch {
		case !bytes.HasPrefix(magic, []byte(foreign.magic)):
		case arrays && (foreign.magic == zipMagic || foreign.magic == npyMagic):
			f.Binary = buffered
			return bytes.NewReader(nil), nil
		default:
			return nil, errors.New("the file is " + foreign.advice)
		}
	}
	return buffered, nil
}

// UnpackLimit returns the most bytes to which what has been read of the file may unpack.
func (f *File) UnpackLimit() int64 { return f.packed.unpackLimit() }

func (c *counter) unpackLimit() int64 { return freeUnpacked + maxUnpackRatio*c.bytes }

// gzipMembers reads one member after another, and like gzip(1) allows zeros after the last.
type gzipMembers struct {
	*gzip.Reader
	source *bufio.Reader
}

func (g gzipMembers) Read(p []byte) (int, error) {
	for {
		g.Multistream(false)
		n, err := g.Reader.Read(p)
		if !errors.Is(err, io.EOF) {
			return n, err
		} else if n > 0 {
			return n, nil
		}
		next := byte(0)
		for err = nil; err == nil && next == 0; {
			next, err = g.source.ReadByte()
		}
		if err == nil {
			err = errors.Join(g.source.UnreadByte(), g.Reset(g.source))
		}
		if err != nil {
			return 0, err
		}
	}
}

// unpack recognises gzip and zstd by content, whatever the file is called.
func (f *File) unpack(source io.Reader) (io.Reader, error) {
	packed := &counter{source: source}
	f.packed = packed
	buffered := bufio.NewReader(packed)
	magic, err := buffered.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var unpacker io.ReadCloser
	switch {
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		first, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, damaged(err)
		}
		unpacker = gzipMembers{first, buffered}
	case isZstd(magic):
		d, err := zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		if err != nil {
			return nil, damaged(err)
		}
		unpacker = d.IOReadCloser()
	default:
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
	case b.unpacked.bytes > b.packed.unpackLimit():
		return 0, fmt.Errorf("the file unpacks to more than the limit of %d times its size: if it is sound, unpack it first",
			maxUnpackRatio)
	case err == nil || errors.Is(err, io.EOF):
		return n, err
	case b.packed.err != nil && !errors.Is(b.packed.err, io.EOF):
		return n, b.packed.err
	}
	return n, damaged(err)
}
