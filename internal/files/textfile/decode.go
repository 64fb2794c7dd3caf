package textfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

type decoderState uint8

const (
	undecided decoderState = iota // only ASCII so far
	unicodeText
	legacy
)

const byteOrderMark = "\uFEFF"

// decoder turns bytes into UTF-8 with plain line endings, a chunk at a time.
type decoder struct {
	source  io.Reader
	state   decoderState
	buffer  []byte
	carry   []byte // the start of a character that the last chunk cut
	ready   []byte
	afterCR bool
	lines   int
	err     error
}

func newDecoder(source io.Reader, name string) (*decoder, error) {
	buffered := bufio.NewReader(source)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if len(head) > 262 && string(head[257:262]) == "ustar" {
		return nil, errors.New("the file is a tar archive: unpack it")
	}
	known, err := chooseEncoding(head, name)
	if err != nil {
		return nil, err
	}
	d := &decoder{source: buffered, buffer: make([]byte, bufferSize)}
	if known != nil {
		d.state = unicodeText
	}
	if known != nil && known != unicode.UTF8 {
		d.source = known.NewDecoder().Reader(buffered)
	}
	return d, nil
}

var xmlDeclaration = regexp.MustCompile(`^<\?xml[^>]*encoding=["']([^"']+)["']`)

// chooseEncoding returns nil when the start of the file leaves UTF-8 and Windows-1252 open.
func chooseEncoding(head []byte, name string) (encoding.Encoding, error) {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts(byteOrderMark):
		return unicode.UTF8, nil
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), nil
	case starts("\xff\xfe"), starts("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), nil
	case name != "":
		return lookUpEncoding(name)
	case mostlyZero(head, 1) && !mostlyZero(head, 0):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case mostlyZero(head, 0) && !mostlyZero(head, 1):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	}
	// A declaration that could be read as ASCII but claims UTF-8 or UTF-16 is often left over from before an editor saved the file.
	if declared := xmlDeclaration.FindSubmatch(head); declared != nil && !bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")) {
		return lookUpEncoding(string(declared[1]))
	}
	return nil, nil
}

func lookUpEncoding(name string) (encoding.Encoding, error) {
	known, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("unknown encoding %q: use a name such as utf-8, utf-16le, windows-1250 or shift_jis", name)
	}
	return known, nil
}

func mostlyZero(head []byte, parity int) bool {
	zeros := 0
	for i := parity; i < len(head); i += 2 {
		if head[i] == 0 {
			zeros++
		}
	}
	return zeros > len(head)/4
}

func (d *decoder) Read(p []byte) (int, error) {
	for len(d.ready) == 0 {
		if d.err != nil {
			return 0, d.err
		}
		d.fill()
	}
	n := copy(p, d.ready)
	d.ready = d.ready[n:]
	return n, nil
}

func (d *decoder) fill() {
	carried := copy(d.buffer, d.carry)
	n, err := d.source.Read(d.buffer[carried:])
	chunk := d.buffer[:carried+n]
	d.err, d.carry = err, d.carry[:0]
	if err == nil && d.state != legacy {
		whole := withoutCutCharacter(chunk)
		d.carry = append(d.carry, chunk[whole:]...)
		chunk = chunk[:whole]
	}
	chunk = d.plainLineEndings(chunk)
	if at := bytes.IndexByte(chunk, 0); at >= 0 {
		d.fail(chunk[:at], "the file holds a zero byte, so it is damaged or not text")
		return
	}
	d.ready = d.toUTF8(chunk)
	d.lines += bytes.Count(chunk, []byte{'\n'})
}

func (d *decoder) toUTF8(chunk []byte) []byte {
	if d.state != legacy {
		switch {
		case isASCII(chunk):
			return chunk
		case utf8.Valid(chunk):
			d.state = unicodeText
			// Joining files leaves byte-order marks in the middle too.
			return bytes.ReplaceAll(chunk, []byte(byteOrderMark), nil)
		}
		// Each invalid byte counts as one character, so a lower count means that some of the text is UTF-8.
		if d.state == unicodeText || utf8.RuneCount(chunk) != len(chunk) {
			d.fail(chunk[:firstInvalid(chunk)], "other parts of the file are UTF-8 but this line is not: save it as UTF-8, or name its encoding with --encoding")
			return nil
		}
		d.state = legacy
		d.afterCR = d.afterCR && len(d.carry) == 0
		chunk, d.carry = append(chunk, d.carry...), nil
	}
	decoded := make([]byte, 0, len(chunk)+len(chunk)/8)
	for _, b := range chunk {
		r := charmap.Windows1252.DecodeByte(b)
		if r == utf8.RuneError {
			r = rune(b) // keeps the code page's five unused bytes apart
		}
		decoded = utf8.AppendRune(decoded, r)
	}
	return decoded
}

func (d *decoder) fail(before []byte, cause string) {
	d.err = &Error{Line: d.lines + bytes.Count(before, []byte{'\n'}) + 1, Err: errors.New(cause)}
}

func isASCII(text []byte) bool {
	var seen uint64
	for ; len(text) >= 8; text = text[8:] {
		seen |= binary.LittleEndian.Uint64(text)
	}
	for _, b := range text {
		seen |= uint64(b)
	}
	return seen&0x8080808080808080 == 0
}

func firstInvalid(text []byte) int {
	at := 0
	for at < len(text) {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		at += size
	}
	return at
}

func withoutCutCharacter(chunk []byte) int {
	for at := len(chunk) - 1; at >= max(0, len(chunk)-utf8.UTFMax); at-- {
		if utf8.RuneStart(chunk[at]) {
			if !utf8.FullRune(chunk[at:]) {
				return at
			}
			break
		}
	}
	return len(chunk)
}

// plainLineEndings rewrites "\r\n" and "\r" as "\n" in place, and drops DOS's end-of-file mark.
func (d *decoder) plainLineEndings(chunk []byte) []byte {
	const endOfFile = 0x1a
	if !d.afterCR && bytes.IndexByte(chunk, '\r') < 0 && bytes.IndexByte(chunk, endOfFile) < 0 {
		return chunk
	}
	plain := chunk[:0]
	for _, b := range chunk {
		switch {
		case b == '\r':
			plain = append(plain, '\n')
		case b != endOfFile && (b != '\n' || !d.afterCR):
			plain = append(plain, b)
		}
		d.afterCR = b == '\r'
	}
	return plain
}
