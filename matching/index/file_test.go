package index

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

var writeSample = flag.Bool("write-sample", false, "write testdata's sample of the current format, after raising its version")

func sampleDatabase(tb testing.TB) (*Database, *graph.Pattern) {
	ring := shape(tb, "CCCONH", 0, 1, 1, 2, 2, 0, 0, 3, 0, 4, 4, 5)
	return database(tb, asGraph(tb, shape(tb, "CO", 0, 1)), asGraph(tb, ring)), ring
}

// A change to the features would make old files lose answers. This test fails then: raise the version, and refuse the old one.
func TestSampleOfVersionOneStillFits(t *testing.T) {
	const path = "testdata/version1.index"
	db, ring := sampleDatabase(t)
	fresh := mustBuild(t, db, Full, defaultEffort)
	if *writeSample {
		if err := fresh.Save(path); err != nil {
			t.Fatal(err)
		}
	}
	x, err := Load(path, db)
	if err != nil {
		t.Fatal(err)
	}
	if got := mustSearch(t, x, ring, Options{}); len(got.Matches) != 1 || !bytes.Equal(x.encode(), fresh.encode()) {
		t.Errorf("the saved index differs from a new one, and finds %v", got.Matches)
	}
}

func TestSavedIndexEqualsBuiltOne(t *testing.T) {
	graphs, _ := randomCase(t, testkit.Rand(1))
	db, path := database(t, graphs...), filepath.Join(t.TempDir(), "index")
	for _, filter := range Filters()[1:] {
		built := mustBuild(t, db, filter, defaultEffort)
		if err := built.Save(path); err != nil {
			t.Fatal(err)
		}
		if loaded, err := Load(path, db); err != nil || !reflect.DeepEqual(loaded.encode(), built.encode()) || loaded.Stats() != built.Stats() {
			t.Errorf("%s: the loaded index differs; %v", filter, err)
		}
	}
}

func TestUnfitIndexIsRefused(t *testing.T) {
	db, ring := sampleDatabase(t)
	payload, path := mustBuild(t, db, Full, defaultEffort).encode(), filepath.Join(t.TempDir(), "index")
	sound := format.Seal(payload)
	relabelled, reordered := database(t, asGraph(t, shape(t, "CN", 0, 1)), asGraph(t, ring)), database(t, asGraph(t, ring), asGraph(t, shape(t, "CO", 0, 1)))
	for i, c := range []struct {
		content []byte
		db      *Database
		want    error
	}{
		{sound, relabelled, ErrStale},
		{sound, reordered, ErrStale},
		{sound, &Database{}, ErrStale},
		{sound[:len(sound)-1], db, stored.ErrDamaged},
		{format.Seal(payload[:len(payload)-1]), db, stored.ErrDamaged},
		{stored.Format{Name: format.Name, Version: format.Version + 1}.Seal(payload), db, stored.ErrNewer},
		{[]byte("t # 0\n"), db, stored.ErrForeign},
	} {
		if err := os.WriteFile(path, c.content, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path, c.db); !errors.Is(err, c.want) {
			t.Errorf("case %d: got %v, want %v", i, err, c.want)
		}
	}
}

// FuzzDecode goes beneath the checksum. Whatever is accepted must be safe to search.
func FuzzDecode(f *testing.F) {
	db, ring := sampleDatabase(f)
	for _, filter := range Filters() {
		f.Add(mustBuild(f, db, filter, defaultEffort).encode())
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		if x, err := decode(payload, db); err == nil {
			if got := mustSearch(t, x, ring, Options{}); len(got.Matches) > 1 {
				t.Errorf("false matches: %v", got.Matches)
			}
		}
	})
}
