package harness

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/BurntSushi/toml"

	"github.com/countercheck/countercheck/harness/internal/config"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/arithmetic"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/internal/records"
)

const manifestName = "manifest.json"

// The manifest is plain JSON, for users' scripts, and so carries its version in a field.
var manifestFormat = stored.Format{Name: "manifest", Version: 1}

// manifest says how a run came about.
type manifest struct {
	Format  int    `json:"format_version"`
	Name    string `json:"name"`
	Version string `json:"version"`
	// Config is resolved, and its relative paths start from ConfigDir.
	Config       string          `json:"config"`
	ConfigDir    string          `json:"config_dir"`
	Inputs       []records.Input `json:"inputs"`
	Machine      string          `json:"machine"`
	Arithmetic   string          `json:"arithmetic"`
	Counters     []counterReuse  `json:"counters,omitempty"`
	Executor     Executor        `json:"executor"`
	Jobs         int             `json:"jobs"`
	MemoryBudget int64           `json:"memory_budget"`
	Finished     time.Time       `json:"finished"`
	// Seconds is the wall clock until the report is drawn, and SetupSeconds the part of it in which no task could run.
	Seconds       float64       `json:"seconds"`
	SetupSeconds  float64       `json:"setup_seconds"`
	ReportSeconds float64       `json:"report_seconds"`
	Tasks         []task.Record `json:"tasks"`

	made time.Time
}

func newManifest(s *setup, plan *task.Plan, o Options, elapsed, computing time.Duration) (*manifest, error) {
	resolved, err := s.resolved()
	var counters []counterReuse
	for _, c := range s.plannedCounters() {
		counters = append(counters, reuseOf(c))
		s.env.NoteMixedVersions(c)
	}
	return &manifest{
		Format: manifestFormat.Version, Name: s.name, Version: o.Version,
		Config: resolved, ConfigDir: s.env.Dir, Inputs: s.env.Inputs(), Arithmetic: arithmetic.Name(), Counters: counters,
		Machine: machine(), Executor: cmp.Or(o.Executor, Local), Jobs: o.jobs(), Finished: time.Now().UTC().Truncate(time.Second),
		Seconds: elapsed.Seconds(), SetupSeconds: (elapsed - computing).Seconds(),
		MemoryBudget: int64(o.limits().Memory), Tasks: plan.Records(), made: time.Now(),
	}, err
}

// write comes after the report, so that it can say how long that took.
func (m *manifest) write(dir string) error {
	m.ReportSeconds = time.Since(m.made).Seconds()
	data, err := json.MarshalIndent(m, "", " ")
	if err != nil {
		return err
	}
	return safefile.WriteBytes(filepath.Join(dir, manifestName), append(data, '\n'))
}

func readManifest(dir string) (*manifest, error) {
	path := filepath.Join(dir, manifestName)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s holds no finished run: `countercheck run` starts or resumes one", dir)
	} else if err != nil {
		return nil, err
	}
	m := &manifest{}
	// A field of another type does not stop decoding, so a newer version is still seen.
	err = json.Unmarshal(data, m)
	if m.Format > manifestFormat.Version {
		return nil, fmt.Errorf("%s: %w", path, manifestFormat.Newer(m.Format))
	} else if err != nil || m.Format < 1 {
		return nil, fmt.Errorf("%s is damaged: `countercheck run` writes it again", path)
	}
	return m, nil
}

// setup reads the run's config again.
func (m *manifest) setup(o Options) (*setup, error) {
	return parseSetup("the config in "+manifestName, m.Config, m.ConfigDir, o)
}

// datasets reads the config's data sets alone, which need none of the user's programs.
func (m *manifest) datasets() (*study.Env, error) {
	table, err := config.Parse("the config in "+manifestName, m.Config)
	if err != nil {
		return nil, err
	}
	var top struct {
		Datasets []config.Table `toml:"dataset"`
	}
	if err := table.Only("dataset").Decode(&top); err != nil {
		return nil, err
	}
	env := &study.Env{Dir: m.ConfigDir}
	for _, dataset := range top.Datasets {
		if err := env.AddDataset(dataset); err != nil {
			return nil, err
		}
	}
	return env, nil
}

// sampledSizes returns, by data set, the sizes of the queries that a finished run in dir sampled.
func sampledSizes(dir string) map[string][]int {
	m, err := readManifest(dir)
	if err != nil {
		return nil
	}
	var top struct {
		Datasets []study.DatasetKeys `toml:"dataset"`
	}
	if _, err := toml.Decode(m.Config, &top); err != nil {
		return nil
	}
	sizes := map[string][]int{}
	for _, d := range top.Datasets {
		if d.Sample != nil {
			sizes[d.Name] = d.Sample.Sizes
		}
	}
	return sizes
}

// summary returns what the report says about the run.
func (m *manifest) summary(plan *task.Plan, command string, notices []string) records.Run {
	run := records.Run{
		Name: m.Name, Version: m.Version, Command: command, Config: m.Config, Machine: m.Machine, Jobs: m.Jobs,
		Seconds: m.Seconds, Inputs: m.Inputs, SetupSeconds: m.SetupSeconds, Notices: notices,
	}
	if m.Executor == Slurm {
		// The submitting machine says nothing about the tasks' times.
		run.Machine, run.Jobs, run.Command = "a Slurm cluster; the manifest names each task's node", 0, command+" --executor slurm"
	}
	for _, position := range plan.CriticalPath() {
		t := m.Tasks[position]
		run.CriticalPath += t.Seconds
		run.CriticalTasks = append(run.CriticalTasks, records.TimedTask{Task: t.Kind + " " + t.Name, Seconds: t.Seconds})
	}
	for _, t := range m.Tasks {
		i := slices.IndexFunc(run.Stages, func(s records.Stage) bool { return s.Name == t.Kind })
		if i < 0 {
			i, run.Stages = len(run.Stages), append(run.Stages, records.Stage{Name: t.Kind})
		}
		stage := &run.Stages[i]
		stage.Tasks++
		stage.Seconds += t.Seconds
		stage.Longest = max(stage.Longest, t.Seconds)
		stage.Memory = max(stage.Memory, t.Memory)
		run.PeakMemory = max(run.PeakMemory, t.ProcessMemory)
		if t.Alone {
			run.AloneSeconds += t.Seconds
		}
		switch t.State {
		case task.Stored:
			stage.Cached++
		case task.Failed:
			run.Failures = append(run.Failures, records.FailedTask{Task: t.Kind + " " + t.Name, Error: t.Error})
		}
	}
	return run
}

var processorName = regexp.MustCompile(`(?m)^model name\s*:\s*(.+)$`)

func machine() string {
	processor := ""
	if info, err := os.ReadFile("/proc/cpuinfo"); err == nil {
		if match := processorName.FindSubmatch(info); match != nil {
			processor = string(match[1])
		}
	}
	return fmt.Sprintf("%d cores of %s, %s/%s, %s", runtime.NumCPU(), cmp.Or(processor, "an unknown processor"),
		runtime.GOOS, runtime.GOARCH, runtime.Version())
}

var plainWord = regexp.MustCompile(`^[\w./:@+-]+$`)

// commandLine returns the command that repeats a run, quoted for a POSIX shell.
func commandLine(config, out string) string {
	words := []string{"countercheck", "run", config, "--out", out}
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
