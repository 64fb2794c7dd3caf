package textfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// lines returns the lines joined by "|", or the error.
func lines(t *testing.T, source io.Reader, encoding string) string {
	f, err := New(t.Context(), "file", source, encoding)
	if err != nil {
		return err.Error()
	}
	defer f.Close()
	var all []string
	for f.Scan() {
		all = append(all, string(f.Line()))
	}
	if f.Err() != nil {
		return f.Err().Error()
	}
	if f.GuessedCodePage() {
		all = append(all, "(guessed)")
	}
	return strings.Join(all, "|")
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

func expect(t *testing.T, got, pattern string) {
	t.Helper()
	if !regexp.MustCompile("^(?:" + pattern + ")$").MatchString(got) {
		t.Errorf("got %.200q, want %q", got, pattern)
	}
}

func TestDecoding(t *testing.T) {
	// Past the bytes that are looked at first, a slow source cuts every character and line ending in two.
	padding := strings.Repeat("x", 5000)
	packed := gzipped("a\nb\n")
	for _, c := range []struct{ content, encoding, want string }{
		{"\uFEFFa\r\n\r\nb\rc\n\x1a", "", `a\|\|b\|c`},
		{"\xff\xfe\xe9\x00\r\x00\n\x00b\x00", "", `é\|b`},
		{"\x00a\x00\n\x00b", "", `a\|b`},
		{"\xff\xfe\x00\x00a\x00\x00\x00", "", "a"},
		{padding + "€\r\n𝄞", "", `x+€\|𝄞`},
		{padding + "\x80\r\xe9\n\xe9", "", `x+€\|é\|é\|\(guessed\)`},
		{"\xe8", "windows-1250", "č"},
		{"\uFEFFč", "windows-1250", "č"},
		{"a", "klingon", `file: unknown encoding "klingon".*`},
		{"é\n" + padding + "\n\xe9\n", "", "file, line 3: .*--encoding"},
		{"abc\nde\x00fgh", "", "file, line 2: .*not text"},
		{"PK\x03\x04", "", "file: .*zip.*"},
		{packed + packed, "", `a\|b\|a\|b`},
		{packed[:len(packed)-3], "", "file: .*damaged or cut short.*"},
	} {
		expect(t, lines(t, strings.NewReader(c.content), c.encoding), c.want)
		expect(t, lines(t, iotest.OneByteReader(strings.NewReader(c.content)), c.encoding), c.want)
	}
}

func TestLimits(t *testing.T) {
	long := strings.Repeat("x", MaxLine)
	if got := lines(t, strings.NewReader("a\n"+long+"\nb"), ""); got != "a|"+long+"|b" {
		t.Errorf("a line at the limit gave %.100q", got)
	}
	expect(t, lines(t, strings.NewReader("a\n"+long+"x"), ""), "file, line 2: .*limit of 1 MiB")
	bomb := bytes.Repeat(zstd.EncodeTo(nil, []byte(strings.Repeat(long[:1023]+"\n", 1024))), 10_000)
	f, err := New(t.Context(), "file", bytes.NewReader(bomb), "")
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if read, err := io.Copy(io.Discard, f); read > 4*freeUnpacked || !strings.Contains(fmt.Sprint(err), "limit of 200 times") {
		t.Errorf("read %d bytes of 10 GiB: %v", read, err)
	}
}

func TestSplit(t *testing.T) {
	for _, c := range []struct {
		separator  byte
		line, want string
	}{
		{Spaces, " a\tb\u00a0 é ", `["a" "b" "é"]`},
		{Spaces, `"a b" 5" "c""d" "open`, `["a b" "5\"" "c\"d" "\"open"]`},
		{',', ` a b ,, "c, ""d"" " ,"e"f,,`, `["a b" "" "c, \"d\" " "\"e\"f"]`},
		{'\t', "\ta\t \t\"b\tc\"", `["" "a" "" "b\tc"]`},
	} {
		if fields, closed := Split(nil, []byte(c.line), c.separator); fmt.Sprintf("%q", fields) != c.want || !closed {
			t.Errorf("%q: got %q, want %s", c.line, fields, c.want)
		}
	}
}

func TestReadTable(t *testing.T) {
	const clean = `\[\{\d q, 1 5\} \{\d q2 \}\]`
	for content, want := range map[string]string{
		"query,estimate\n\"q, 1\",5\nq2":                                      clean,
		"My scores;;\r\n# draft\r\nEstimate ; QUERY;\r\n5;q, 1;\r\n;;\r\n;q2": clean,
		"sep=|\nquery|estimate\nq, 1|5\nquery|estimate\nq2|\n":                clean,
		"query\tvalue\nq1\t5\n":                                               ".*line 1: .*lacks estimate",
		"query,estimate\nq1,5,5\n":                                            ".*line 2: .*3 cells.*",
		"query,estimate,Estimate\n":                                           ".*twice",
		"\n":                                                                  ".*empty",
	} {
		path := filepath.Join(t.TempDir(), "scores")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		table, err := ReadTable(t.Context(), path, "query", "estimate")
		if err != nil {
			expect(t, err.Error(), want)
			continue
		}
		var rows []string
		for _, row := range table.Rows {
			rows = append(rows, fmt.Sprintf("{%d %s %s}", row.Line, row.Cells[table.Column("query")], row.Cells[table.Column("estimate")]))
		}
		expect(t, fmt.Sprint(rows), want)
	}
}

func FuzzRows(f *testing.F) {
	for _, seed := range []string{"query,estimate\n\"a\nb\",1\n", "\xff\xfea\x00", "sep=;\n# x\n\xe9;\"\"\"\"", gzipped("a b\r\n")} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		file, err := New(t.Context(), "file", bytes.NewReader(content), "")
		if err != nil {
			return
		}
		defer file.Close()
		preview, _ := file.Preview()
		rows := Rows{File: file, Separator: ',', Prepare: WithoutComment}
		if table, _, err := findHeader(preview, []string{"query"}); err == nil {
			rows.Separator = table.Separator
		}
		for rows.Next() {
			if line := rows.Line(); !utf8.Valid(line) || bytes.ContainsAny(line, "\r\n\x00") {
				t.Fatalf("the line %q is not plain UTF-8", line)
			}
		}
	})
}
