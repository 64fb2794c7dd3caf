package arithmetic

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

// The generator notes what each kernel requires. One that needed AVX2 would crash where HasFMA alone holds.
func TestTheFloatingPointKernelsNeedNoAVX2(t *testing.T) {
	for _, dir := range []string{"models/internal/nn", "models/idgnn"} {
		text, err := os.ReadFile(filepath.Join("..", "..", dir, "kernels_amd64.s"))
		if err != nil {
			t.Fatal(err)
		}
		if kernel := regexp.MustCompile(`.*\n// Requires:.*AVX2`).Find(text); kernel != nil {
			t.Errorf("%s: %s", dir, kernel)
		}
	}
}
