// Package textfile reads text as users really save it. Whatever the
// compression, encoding, byte-order mark and line ending, a reader here yields
// UTF-8 with "\n" after each line, so no parser has to care. What cannot be
// known, such as the code page of a file that is not UTF-8, is reported.
package textfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// MaxSmallFile is the most text that ReadFile holds in memory.
const MaxSmallFile = 16 << 20

const bufferSize = 64 << 10

// Error is a fault at a place in a user's file.
type Error struct {
	Name string
	Line int // 0 when the fault has no one line
	Err  error
}

func (e *Error) Error() string { return Place(e.Name, e.Line) + ": " + e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// Place names a line of a file, or the file alone for line 0.
func Place(name string, line int) string {
	if line == 0 {
		return name
	}
	return fmt.Sprintf("%s, line %d", name, line)
}

// File is an open text file. Read it either as a stream or with Scan.
type File struct {
	// Binary is set, and the text is empty, where OpenData has found one of NumPy's files.
	Binary *bufio.Reader
	// LineLimit, if set, takes the place of MaxLine.
	LineLimit int

	packed  *counter
	name    string
	text    *bufio.Reader
	decoder *decoder
	closers []io.Closer

	line   []byte
	number int
	err    error
}

// Open opens a file, or standard input for Stdin. An empty encoding means:
// follow the byte-order mark, else UTF-8 or UTF-16 where the bytes say so, else Windows-1252.
func Open(ctx context.Context, path, encoding string) (*File, error) {
	return open(ctx, path, encoding, false)
}

// OpenData is Open for a file that may also be a NumPy array or a zip archive of them; see Binary.
func OpenData(ctx context.Context, path, encoding string) (*File, error) {
	return open(ctx, path, encoding, true)
}

func open(ctx context.Context, path, encoding string, arrays bool) (*File, error) {
	if path == Stdin {
		return newFile(ctx, "standard input", os.Stdin, encoding, arrays)
	}
	source, err := os.Open(path)
	if err != nil {
		return nil, located(path, 0, err)
	}
	f, err := newFile(ctx, path, source, encoding, arrays)
	if err != nil {
		source.Close()
		return nil, err
	}
	f.closers = append(f.closers, source)
	return f, nil
}

// New is Open for any source. Errors call it name.
func New(ctx context.Context, name string, source io.Reader, encoding string) (*File, error) {
	return newFile(ctx, name, source, encoding, false)
}

func newFile(ctx context.Context, name string, source io.Reader, encoding string, arrays bool) (*File, error) {
	f := &File{name: name}
	unpacked, err := f.unpack(&cancellable{ctx, source})
	if err == nil {
		unpacked, err = f.setBinaryAside(unpacked, arrays)
	}
	if err == nil {
		f.decoder, err = newDecoder(unpacked, encoding)
	}
	if err != nil {
		f.Close()
		return nil, located(name, 0, err)
	}
	f.text = bufio.NewReaderSize(f.decoder, bufferSize)
	return f, nil
}

// ReadFile returns the whole text of a small file, such as a config.
func ReadFile(ctx context.Context, path string) ([]byte, error) {
	f, err := Open(ctx, path, "")
	if err != nil {
		return nil, err
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, MaxSmallFile+1))
	if err == nil && len(text) > MaxSmallFile {
		err = fmt.Errorf("the file is larger than the limit of %d MiB", MaxSmallFile>>20)
	}
	if err != nil {
		return nil, located(f.name, 0, err)
	}
	return text, nil
}

// Name returns what messages call the file.
func (f *File) Name() string { return f.name }

// GuessedCodePage reports whether text read so far was not UTF-8 and was taken for Windows-1252.
func (f *File) GuessedCodePage() bool { return f.decoder.state == legacy }

func (f *File) Read(p []byte) (int, error) { return f.text.Read(p) }

// Head returns the first 64 KiB of the unread text without consuming it, and whether that is all of it.
func (f *File) Head() (head []byte, whole bool, err error) {
	head, err = f.text.Peek(bufferSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, false, f.Wrap(0, err)
	}
	return head, err != nil, nil
}

// Wrap returns err as a fault at a line of this file, unless it already has a place.
func (f *File) Wrap(line int, err error) error { return located(f.name, line, err) }

// Close releases the file.
func (f *File) Close() error {
	var err error
	for _, c := range f.closers {
		err = errors.Join(err, c.Close())
	}
	return err
}

func located(name string, line int, err error) error {
	if placed, ok := errors.AsType[*Error](err); ok {
		if placed.Name == "" {
			placed.Name = name
		}
		return placed
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return &Error{name, line, err}
}

type cancellable struct {
	ctx    context.Context
	source io.Reader
}

func (c *cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.source.Read(p)
}
