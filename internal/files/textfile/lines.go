package textfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
)

// MaxLine is the most bytes that Scan accepts in one line.
const MaxLine = 1 << 20

// Scan moves to the next line. It returns false at the end of the file or after a fault; see Err.
func (f *File) Scan() bool {
	if f.err != nil {
		return false
	}
	line, err := f.text.ReadSlice('\n')
	if err == nil {
		f.line = line[:len(line)-1]
		f.number++
		return true
	}
	return f.scanRest(line, err)
}

// scanRest handles a line that outgrows the buffer or has no line ending.
func (f *File) scanRest(part []byte, err error) bool {
	line, limit := append([]byte(nil), part...), cmp.Or(f.LineLimit, MaxLine)
	for errors.Is(err, bufio.ErrBufferFull) && len(line) <= limit {
		part, err = f.text.ReadSlice('\n')
		line = append(line, part...)
	}
	if err == nil {
		line = line[:len(line)-1]
	}
	switch {
	case len(line) > limit:
		f.err = f.Wrap(f.number+1, fmt.Errorf("the line is longer than the limit of %d MiB", limit>>20))
		return false
	case err != nil && !errors.Is(err, io.EOF):
		f.err = f.Wrap(0, err)
		return false
	case len(line) == 0:
		return false
	}
	f.line = line
	f.number++
	return true
}

// Line returns the current line without its ending. It is valid until the next Scan.
func (f *File) Line() []byte { return f.line }

// Number returns the number of the current line, from 1.
func (f *File) Number() int { return f.number }

// Err returns the fault that ended Scan, if any.
func (f *File) Err() error { return f.err }

// Errorf returns a fault at the current line.
func (f *File) Errorf(format string, arguments ...any) error {
	return &Error{f.name, f.number, fmt.Errorf(format, arguments...)}
}

// ScanPairs is a short cut through the commonest large file. It consumes the
// lines ahead that are exactly two plain whole numbers and one separator, as far as
// they are buffered and numbers has room, and appends them. Any other line is left for Scan.
func (f *File) ScanPairs(numbers []uint64, separator byte) []uint64 {
	text, _ := f.text.Peek(f.text.Buffered())
	done := 0
	for len(numbers)+2 <= cap(numbers) {
		first, gap := plainNumber(text, done)
		if gap < 0 || text[gap] != separator && (separator != Spaces || text[gap] != '\t') {
			break
		}
		second, end := plainNumber(text, gap+1)
		if end < 0 || text[end] != '\n' {
			break
		}
		numbers, done = append(numbers, first, second), end+1
		f.number++
	}
	_, _ = f.text.Discard(done)
	return numbers
}

// ScanRecords is the same short cut for lines of a letter and two or three plain whole numbers,
// each after one space. It consumes them for as long as accept, which gets -1 for a missing third, returns true.
func (f *File) ScanRecords(accept func(letter byte, first, second uint64, third int) bool) {
	text, _ := f.text.Peek(f.text.Buffered())
	done := 0
	for done+1 < len(text) && text[done+1] == ' ' {
		first, end := plainNumber(text, done+2)
		if end < 0 || text[end] != ' ' {
			break
		}
		second, end := plainNumber(text, end+1)
		third := -1
		if end >= 0 && text[end] == ' ' {
			var number uint64
			if number, end = plainNumber(text, end+1); number > math.MaxInt32 {
				break
			}
			third = int(number)
		}
		if end < 0 || text[end] != '\n' || !accept(text[done], first, second, third) {
			break
		}
		done = end + 1
		f.number++
	}
	_, _ = f.text.Discard(done)
}

// plainNumber reads up to 19 digits without a leading zero. Its end is -1 if there are none such, or nothing follows.
func plainNumber(text []byte, start int) (number uint64, end int) {
	for end = start; end < len(text) && text[end]-'0' < 10; end++ {
		number = number*10 + uint64(text[end]-'0')
	}
	if digits := end - start; end == len(text) || digits == 0 || digits > 19 || digits > 1 && text[start] == '0' {
		return 0, -1
	}
	return number, end
}
