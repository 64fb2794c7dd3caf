package main

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestNoticesOfTheRealBinary(t *testing.T) {
	t.Chdir("../..")
	files, err := notices("linux/amd64")
	check(t, err)
	texts, version := map[string]string{}, regexp.MustCompile(`@[^/]*`)
	for _, f := range files {
		texts[version.ReplaceAllString(strings.TrimPrefix(f.name, "licenses/"), "")] = string(f.data)
	}
	for name, words := range map[string]string{
		"go/LICENSE": "The Go Authors",
		"codeberg.org/go-fonts/liberation/LICENSE-SIL":                   "SIL OPEN FONT LICENSE",
		"golang.org/x/image/font/gofont/ttfs/README":                     "Bigelow & Holmes",
		"github.com/golang/freetype/licenses/ftl.txt":                    "FreeType",
		"github.com/BurntSushi/toml/COPYING":                             "MIT",
		"gonum.org/v1/gonum/THIRD_PARTY_LICENSES/Cephes-LICENSE":         "Moshier",
		"github.com/klauspost/compress/zstd/internal/xxhash/LICENSE.txt": "Caleb Spare",
	} {
		if !strings.Contains(texts[name], words) {
			t.Errorf("%s is missing, or does not say %q", name, words)
		}
	}
	for _, unlinked := range []string{"github.com/google/go-cmp/LICENSE", "github.com/klauspost/compress/gzhttp/LICENSE"} {
		if texts[unlinked] != "" {
			t.Errorf("%s is packed, but its code is not in the binary", unlinked)
		}
	}
}

func TestALibraryWithoutALicenceStopsItsTargetOnly(t *testing.T) {
	enterProject(t)
	check(t, os.WriteFile("go.mod", []byte("module tiny\ngo 1.26\nrequire lib v1.0.0\nreplace lib => ./lib\n"), 0o666))
	check(t, os.CopyFS(".", fstest.MapFS{
		"cmd/countercheck/lib_windows.go": {Data: []byte(`package main; import _ "lib"`)},
		"lib/go.mod":                      {Data: []byte("module lib\n")},
		"lib/license.go":                  {Data: []byte("package lib")},
		"lib/PATENTS":                     {Data: []byte("no licence")},
	}))
	_, err := notices("linux/amd64")
	check(t, err)
	if err := release("dist", "v1", []string{"windows/amd64"}); err == nil || !strings.Contains(err.Error(), "lib@v1.0.0") {
		t.Fatalf("got %v, want an error that names the library", err)
	}
	check(t, os.WriteFile("lib/LICENCE.md", []byte("terms"), 0o666))
	files, err := notices("windows/amd64")
	check(t, err)
	if !slices.ContainsFunc(files, func(f file) bool { return f.name == "licenses/lib@v1.0.0/LICENCE.md" }) {
		t.Error("the library's licence is not packed")
	}
}
