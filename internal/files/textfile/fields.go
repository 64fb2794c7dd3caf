package textfile

import (
	"bytes"
	"regexp"
	"unicode"
	"unicode/utf8"
)

// Spaces is the separator that stands for any run of white space.
const Spaces = ' '

// Split appends a line's fields to fields, trimmed and unquoted, without empty
// ones at the end. They may share the line's memory. It reports false if a
// quoted field goes on in the next line, which Spaces never allows.
func Split(fields [][]byte, line []byte, separator byte) ([][]byte, bool) {
	if separator == Spaces {
		return splitAtSpaces(fields, line), true
	}
	first, closed := len(fields), true
	for more := true; more; {
		var field []byte
		field, line, more, closed = cutField(line, separator)
		fields = append(fields, field)
	}
	for len(fields) > first && len(fields[len(fields)-1]) == 0 {
		fields = fields[:len(fields)-1]
	}
	return fields, closed
}

func cutField(line []byte, separator byte) (field, rest []byte, more, closed bool) {
	field, rest, more = bytes.Cut(line, []byte{separator})
	if field = trim(field); len(field) == 0 || field[0] != '"' {
		return field, rest, more, true
	}
	text, after, closed := unquote(line[bytes.IndexByte(line, '"'):])
	if !closed {
		return field, nil, false, false
	}
	if gap, following, more := bytes.Cut(after, []byte{separator}); len(trim(gap)) == 0 {
		return text, following, more, true
	}
	return field, rest, more, true // the quotes are part of the text
}

// unquote reads the quoted field with which text starts.
func unquote(text []byte) (field, rest []byte, closed bool) {
	doubled := false
	for at := 1; at < len(text); at++ {
		if text[at] != '"' {
			continue
		}
		if at+1 < len(text) && text[at+1] == '"' {
			doubled = true
			at++
			continue
		}
		if field = text[1:at]; doubled {
			field = bytes.ReplaceAll(field, []byte(`""`), []byte(`"`))
		}
		return field, text[at+1:], true
	}
	return nil, nil, false
}

func isSpace(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' }

// isOrdinary holds for the ASCII that is neither space nor quote.
func isOrdinary(b byte) bool { return b-'#' < utf8.RuneSelf-'#' }

func trim(text []byte) []byte {
	if len(text) > 0 && isOrdinary(text[0]) && isOrdinary(text[len(text)-1]) {
		return text
	}
	return bytes.TrimFunc(text, isSpace)
}

func splitAtSpaces(fields [][]byte, line []byte) [][]byte {
	for at := 0; at < len(line); at++ {
		start := at
		for at < len(line) && isOrdinary(line[at]) {
			at++
		}
		if at < len(line) && line[at] != ' ' && line[at] != '\t' {
			return splitAnyText(fields, line[start:])
		}
		if at > start {
			fields = append(fields, line[start:at])
		}
	}
	return fields
}

func splitAnyText(fields [][]byte, line []byte) [][]byte {
	for line = trim(line); len(line) > 0; line = trim(line) {
		if line[0] == '"' {
			field, rest, closed := unquote(line)
			if next, _ := utf8.DecodeRune(rest); closed && (len(rest) == 0 || isSpace(next)) {
				fields, line = append(fields, field), rest
				continue
			}
		}
		end := bytes.IndexFunc(line, isSpace)
		if end < 0 {
			end = len(line)
		}
		fields, line = append(fields, line[:end]), line[end:]
	}
	return fields
}

// errorValue matches what spreadsheets, in their several languages, show in a cell whose formula fails.
var errorValue = regexp.MustCompile(`^#(N/[AD]|NV|N/B|Н/Д|[¡¿]?(DIV/0|REF|VALUE|NAME|NUM|NULL|SPILL|CALC|WERT|BEZUG|ZAHL|VALEUR|NOM|NOMBRE|VALOR|NOME|RIF|VALORE|ERROR)[!?])([\s,;|]|$)`)

// IsErrorValue reports whether a cell is a spreadsheet's "#N/A" or the like.
func IsErrorValue(cell []byte) bool { return len(cell) > 0 && cell[0] == '#' && errorValue.Match(cell) }

// IsComment reports whether a line starts with "#", "%" or "//", or is the fence of a pasted block.
func IsComment(line []byte) bool {
	if len(line) > 0 && line[0] >= '0' && line[0] < utf8.RuneSelf && line[0] != '`' {
		return false
	}
	line = trim(line)
	return len(line) > 0 && (line[0] == '#' && !errorValue.Match(line) || line[0] == '%') || bytes.HasPrefix(line, []byte("//")) || bytes.HasPrefix(line, []byte("```"))
}

// WithoutComment cuts off a comment at the end of a line: a "#" or "//" outside quotes with space on both sides.
func WithoutComment(line []byte) []byte {
	if bytes.IndexByte(line, '#') < 0 && bytes.IndexByte(line, '/') < 0 {
		return line
	}
	isGap := func(at int) bool { return at >= len(line) || line[at] == ' ' || line[at] == '\t' }
	quoted := false
	for at := range line {
		quoted = quoted != (line[at] == '"')
		if quoted || at == 0 || !isGap(at-1) {
			continue
		}
		if line[at] == '#' && isGap(at+1) || bytes.HasPrefix(line[at:], []byte("//")) && isGap(at+2) {
			return line[:at]
		}
	}
	return line
}
