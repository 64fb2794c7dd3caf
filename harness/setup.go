package harness

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/countercheck/countercheck/configs"
	"github.com/countercheck/countercheck/harness/internal/config"
	"github.com/countercheck/countercheck/harness/internal/slurm"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/catalogue"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/models"
)

// setup is a config that was read and checked. Its text and folder decide every
// task, so a process that has the manifest can build the same plan.
type setup struct {
	name    string
	env     *study.Env
	studies []chosenStudy
	slurm   slurm.Settings
	redone  study.Redone // set by plan
}

type chosenStudy struct {
	study.Study
	key     string
	table   config.Table
	collect study.Collect // set by plan
}

// topKeys are the keys of a config outside its tables.
type topKeys struct {
	Name  string   `toml:"name"`
	Seeds []uint64 `toml:"seeds"`
}

const (
	maxSeeds = 1000
	slurmKey = "slurm"
)

// readSetup reads the config in a file or, if there is no such file, the embedded one of that name.
func readSetup(ctx context.Context, nameOrPath string, o Options) (*setup, error) {
	info, err := os.Stat(nameOrPath)
	isFolder := err == nil && info.IsDir()
	if embedded, ok := configs.Lookup(nameOrPath); ok && (err != nil || isFolder) {
		if err := checkData(embedded); err != nil {
			return nil, err
		}
		return parseSetup(nameOrPath, embedded.Text, ".", o)
	}
	if isFolder || errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is neither a config file nor one of the embedded configs: `countercheck run --list` shows those, such as quickstart%s",
			nameOrPath, config.Suggest(nameOrPath, configs.Names()))
	}
	text, err := textfile.ReadFile(ctx, nameOrPath)
	if err != nil {
		return nil, err
	}
	return parseSetup(nameOrPath, string(text), filepath.Dir(nameOrPath), o)
}

// checkData names at once all the data sets that an embedded config lacks, and how to get each.
func checkData(c configs.Config) error {
	var fetch, convert, steps []string
	for _, name := range c.Data {
		if slices.ContainsFunc(catalogue.Roots(), func(root string) bool {
			folder, _ := catalogue.Place(root, name)
			_, err := os.Stat(folder)
			return err == nil
		}) {
			continue
		}
		if known, err := catalogue.Lookup(name); err == nil && known.Name == name {
			fetch = append(fetch, name)
		} else {
			convert = append(convert, name)
		}
	}
	if len(fetch) > 0 {
		steps = append(steps, "run `countercheck data fetch "+strings.Join(fetch, " ")+"`")
	}
	if len(convert) > 0 {
		steps = append(steps, "convert "+strings.Join(convert, " and ")+" by the steps in docs/datasets.md")
	}
	if len(steps) == 0 {
		return nil
	}
	return fmt.Errorf("%s needs data that is not on this machine: %s, or set COUNTERCHECK_DATA to a folder that holds it",
		c.Name, strings.Join(steps, " and "))
}

// parseSetup reads of o only the counters and attacks.
func parseSetup(file, text, dir string, o Options) (*setup, error) {
	provided := study.Provided{Counters: o.Counters, Attacks: o.Attacks}
	if err := provided.Check(); err != nil {
		return nil, err
	}
	table, err := config.Parse(file, text)
	if err != nil {
		return nil, err
	}
	top := struct {
		topKeys
		Datasets []config.Table `toml:"dataset"`
		Counters []config.Table `toml:"counter"`
		Attacks  []config.Table `toml:"attack"`
	}{topKeys: topKeys{Name: strings.TrimSuffix(filepath.Base(file), ".toml"), Seeds: []uint64{1}}}
	rest, _ := table.Claim(append(studyKeys(), slurmKey)...)
	if err := rest.Decode(&top); err != nil {
		return nil, err
	}
	if err := study.CheckList("seeds", top.Seeds); err != nil {
		return nil, table.Locate(err)
	} else if len(top.Seeds) > maxSeeds {
		return nil, table.Errorf("seeds", "there are %d; the limit is %d", len(top.Seeds), maxSeeds)
	}
	s := &setup{name: top.Name, env: &study.Env{Seeds: top.Seeds, Provided: provided}}
	if s.env.Dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	if err := s.chooseStudies(table); err != nil {
		return nil, err
	}
	if err := s.readSlurm(table); err != nil {
		return nil, err
	}
	for _, attack := range top.Attacks {
		if err := s.env.AddAttack(attack); err != nil {
			return nil, err
		}
	}
	if err := s.env.AddProvidedAttacks(); err != nil {
		return nil, err
	}
	for _, counter := range top.Counters {
		if err := s.env.AddCounter(counter); err != nil {
			return nil, err
		}
	}
	if err := s.env.AddProvidedCounters(); err != nil {
		return nil, err
	}
	for _, dataset := range top.Datasets {
		if err := s.env.AddDataset(dataset); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func studyKeys() []string {
	keys := make([]string, len(studies))
	for i, known := range studies {
		keys[i] = known.key
	}
	return keys
}

// chooseStudies reads the tables of the studies. A config with none runs the first with its defaults.
func (s *setup) chooseStudies(top config.Table) error {
	none := !slices.ContainsFunc(studyKeys(), top.Has)
	for i, known := range studies {
		if !top.Has(known.key) && (i > 0 || !none) {
			continue
		}
		table, err := top.Sub(known.key)
		if err != nil {
			return err
		}
		chosen := chosenStudy{Study: known.defaults(), key: known.key, table: table}
		if err := table.Decode(chosen.Study); err != nil {
			return err
		}
		s.studies = append(s.studies, chosen)
	}
	return nil
}

func (s *setup) readSlurm(top config.Table) error {
	table, err := top.Sub(slurmKey)
	if err != nil {
		return err
	}
	s.slurm = slurm.Defaults()
	if err := table.Decode(&s.slurm); err != nil {
		return err
	}
	return table.Locate(s.slurm.Check())
}

// plan reads the data and expands the studies into tasks, whose results go to store.
// It uses no stored result of the counters that redo names.
func (s *setup) plan(ctx context.Context, store string, redo ...string) (_ *task.Plan, err error) {
	if s.redone, err = study.ReadRedone(store); err != nil {
		return nil, err
	}
	if err := s.env.Redo(s.redone, redo); err != nil {
		return nil, err
	}
	return task.Build(store, func(p *task.Plan) (err error) {
		s.env.Tasks = p
		for i := range s.studies {
			chosen := &s.studies[i]
			if chosen.collect, err = chosen.Plan(ctx, s.env); err != nil {
				return chosen.table.Locate(err)
			}
		}
		s.env.NoteUnusedAttacks()
		return nil
	})
}

// resolved returns the config with every default written out.
func (s *setup) resolved() (string, error) {
	var errs []error
	encode := func(value any) string {
		var text strings.Builder
		encoder := toml.NewEncoder(&text)
		encoder.Indent = ""
		errs = append(errs, encoder.Encode(value))
		return text.String()
	}
	tables := []string{encode(topKeys{s.name, s.env.Seeds})}
	for _, d := range s.env.AllDatasets() {
		tables = append(tables, encode(map[string][]study.DatasetKeys{"dataset": {d.DatasetKeys}}))
	}
	for _, a := range s.env.DefinedAttacks() {
		settings := ""
		if a.Own != nil {
			_, settings, _ = strings.Cut(encode(map[string][]any{"attack": {a.Own}}), "\n")
		}
		tables = append(tables, "[[attack]]\n"+encode(a.AttackKeys)+settings)
	}
	counters, _ := s.env.Counters(nil)
	for _, c := range counters {
		header, settings, _ := strings.Cut(encode(map[string][]models.Counter{"counter": {c.Method}}), "\n")
		if c.Provided && settings != "" { // they are the program's, so a config may not set them
			settings = "# " + strings.ReplaceAll(strings.TrimSuffix(settings, "\n"), "\n", "\n# ") + "\n"
		}
		tables = append(tables, header+"\n"+encode(c.CounterKeys)+settings)
	}
	for _, chosen := range s.studies {
		tables = append(tables, encode(map[string]study.Study{chosen.key: chosen.Study}))
	}
	if !reflect.DeepEqual(s.slurm, slurm.Defaults()) {
		tables = append(tables, encode(map[string]slurm.Settings{slurmKey: s.slurm}))
	}
	return strings.Join(tables, "\n"), errors.Join(errs...)
}
