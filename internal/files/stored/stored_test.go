package stored

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var sample = Format{Name: "test sample", Version: 2}

func TestOlderAndEqualVersionsOpen(t *testing.T) {
	for version := 1; version <= sample.Version; version++ {
		payload, got, err := sample.Open(Format{sample.Name, version}.Seal([]byte("a\nb")))
		if err != nil || got != version || string(payload) != "a\nb" {
			t.Errorf("version %d opened as %q, %d, %v", version, payload, got, err)
		}
	}
}

func TestRefusalsSayWhy(t *testing.T) {
	for _, c := range []struct {
		data []byte
		want error
		text string
	}{
		{Format{sample.Name, 3}.Seal(nil), ErrNewer, "version 3, and this release reads up to 2"},
		{Format{"index", 1}.Seal(nil), ErrForeign, `"index"`},
		{Format{sample.Name, 0}.Seal(nil), ErrDamaged, "first line"},
		{[]byte("t 3 2\n"), ErrForeign, "not a countercheck test sample"},
		{nil, ErrForeign, "not a countercheck"},
	} {
		path := filepath.Join(t.TempDir(), "file")
		if err := os.WriteFile(path, c.data, 0o600); err != nil {
			t.Fatal(err)
		}
		_, _, err := sample.ReadFile(path)
		if !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.text) || !strings.Contains(err.Error(), path) {
			t.Errorf("%q: got %v, want %v with %q and the path", c.data, err, c.want, c.text)
		}
	}
}

func TestEveryFlipAndCutIsNoticed(t *testing.T) {
	data := sample.Seal([]byte("payload"))
	for i := len(magic); i < len(data); i++ {
		flipped := bytes.Clone(data)
		flipped[i] ^= 1
		for _, bad := range [][]byte{flipped, data[:i]} {
			if _, _, err := sample.Open(bad); !errors.Is(err, ErrDamaged) {
				t.Errorf("%q: got %v", bad, err)
			}
		}
	}
}

func FuzzOpen(f *testing.F) {
	for _, seed := range []string{"", "test sample 1\n", "test sample 99999999999999999999\n", " 1\n", "\n", "x -1\nrest"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		if payload, _, err := sample.Open(sample.Seal(content)); err != nil || !bytes.Equal(payload, content) {
			t.Fatalf("round trip gave %q, %v", payload, err)
		}
		// A right checksum lets arbitrary bytes reach the header's parser.
		body := append([]byte(magic), content...)
		sum := sha256.Sum256(body)
		for _, data := range [][]byte{content, body, append(bytes.Clone(body), sum[:]...)} {
			if _, version, err := sample.Open(data); err == nil && (version < 1 || version > sample.Version) {
				t.Fatalf("accepted version %d", version)
			}
		}
	})
}
