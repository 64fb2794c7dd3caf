package harness

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/configs"
	"github.com/countercheck/countercheck/harness/internal/slurm"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/userattack"
	"github.com/countercheck/countercheck/internal/keys"
	"github.com/countercheck/countercheck/internal/testing/surface"
	"github.com/countercheck/countercheck/models"
)

func prefixed(prefix string, items []string) []string {
	lines := make([]string, len(items))
	for i, item := range items {
		lines[i] = prefix + item
	}
	return lines
}

// configKeys returns every key of a config, after its table.
func configKeys(t *testing.T) []string {
	t.Helper()
	all := keysOf(reflect.TypeFor[topKeys]())
	all = append(all, prefixed("dataset.", keysOf(reflect.TypeFor[study.DatasetKeys]()))...)
	all = append(all, prefixed("counter.", keysOf(reflect.TypeFor[study.CounterKeys]()))...)
	all = append(all, prefixed("attack.", keysOf(reflect.TypeFor[study.AttackKeys]()))...)
	all = append(all, prefixed("slurm.", keysOf(reflect.TypeFor[slurm.Settings]()))...)
	for _, kind := range models.Kinds() {
		c, err := models.New(kind)
		must(t, err)
		all = append(all, prefixed("counter("+kind+").", keysOf(reflect.TypeOf(c).Elem()))...)
	}
	all = append(all, prefixed("attack.", keysOf(reflect.TypeFor[userattack.FileSettings]()))...)
	all = append(all, prefixed("attack.", keysOf(reflect.TypeFor[userattack.ExternalSettings]()))...)
	for _, known := range studies {
		all = append(all, prefixed(known.key+".", keysOf(reflect.TypeOf(known.defaults()).Elem()))...)
	}
	return all
}

func TestSurfaceOfConfigs(t *testing.T) {
	lines := configKeys(t)
	lines = append(lines, prefixed("kind of counter: ", models.Kinds())...)
	lines = append(lines, prefixed("attack: ", attacks.MethodNames())...)
	lines = append(lines, prefixed("embedded config: ", configs.Names())...)
	surface.Check(t, "../api/config.txt", lines)
}

func TestSurfaceOfRunFolders(t *testing.T) {
	out := finishedRun(t)
	must(t, Export(t.Context(), ExportOptions{To: filepath.Join(out, "export")}, Options{Out: out}))
	var lines []string
	files, _ := filepath.Glob(filepath.Join(out, "*", "*.csv"))
	for _, file := range files {
		if dir := filepath.Base(filepath.Dir(file)); dir == "results" || dir == "export" {
			header, _, _ := strings.Cut(read(t, file), "\n")
			lines = append(lines, prefixed(dir+"/"+filepath.Base(file)+": ", strings.Split(header, ","))...)
		}
	}
	var fields map[string]json.RawMessage
	var lists struct{ Tasks []map[string]json.RawMessage }
	data, err := os.ReadFile(filepath.Join(out, manifestName))
	must(t, err, json.Unmarshal(data, &fields), json.Unmarshal(data, &lists))
	for field := range fields {
		lines = append(lines, manifestName+": "+field)
	}
	for field := range lists.Tasks[0] {
		lines = append(lines, manifestName+": tasks."+field)
	}
	surface.Check(t, "../api/run-folder.txt", lines)
}

// keysOf returns the keys of a struct type, with those of its inner tables as "table.key".
func keysOf(structType reflect.Type) (names []string) {
	for key, field := range keys.Fields(structType) {
		names = append(names, key)
		inner := field.Type
		for inner.Kind() == reflect.Pointer || inner.Kind() == reflect.Slice {
			inner = inner.Elem()
		}
		if inner.Kind() == reflect.Struct {
			names = append(names, prefixed(key+".", keysOf(inner))...)
		}
	}
	return names
}
