package surface

import (
	"encoding/json"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// newFile matches a block of Go whose first line names the file that it is to be.
var newFile = regexp.MustCompile("(?s)```go\n// (\\S+\\.go)\n(.*?)```")

// The page's attack, counter and study are compiled through an overlay, so the tree is not touched.
func TestTheArchitecturePageCompiles(t *testing.T) {
	page, err := os.ReadFile("../../../docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	write := func(content []byte) string {
		name := filepath.Join(t.TempDir(), "content")
		if err := os.WriteFile(name, content, 0o600); err != nil {
			t.Fatal(err)
		}
		return name
	}
	files, packages := map[string]string{}, []string{}
	for _, block := range newFile.FindAllStringSubmatch(strings.ReplaceAll(string(page), "\r\n", "\n"), -1) {
		files[block[1]], packages = write([]byte(block[2])), append(packages, "./"+path.Dir(block[1]))
	}
	if blocks := strings.Count(string(page), "```go"); len(files) != blocks || blocks == 0 {
		t.Fatalf("%d of %d blocks of Go name their file", len(files), blocks)
	}
	overlay, err := json.Marshal(struct{ Replace map[string]string }{files})
	if err != nil {
		t.Fatal(err)
	}
	build := exec.CommandContext(t.Context(), "go", append([]string{"build", "-overlay", write(overlay)}, packages...)...)
	build.Dir = "../../.."
	if output, err := build.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}
