package program

import (
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// source is a file that a program depends on.
type source struct {
	path string
	// name is the path as a hash knows it, which stays when the project's folder moves.
	name string
	// guessed says that only an argument or an option names it, so that the program may as well write it.
	guessed bool
}

// search collects the sources of a program.
type search struct {
	dir       string
	unwatched []string
	sources   map[string]source // by path
	python    pythonSearch
}

// search returns the program's sources in the order of their names.
func (p Program) search() ([]source, error) {
	executable, err := p.executable()
	if err != nil {
		return nil, err
	}
	dir, err := filepath.Abs(p.Dir)
	if err != nil {
		return nil, err
	}
	s := &search{dir: followLinks(dir), sources: map[string]source{}}
	s.python = pythonSearch{search: s, scanned: map[string]bool{}, code: map[string][]string{}}
	for _, name := range p.Unwatched {
		s.unwatched = append(s.unwatched, resolve(s.dir, name), followLinks(resolve(s.dir, name)))
	}
	s.addScript(executable)
	s.python.addEnvironment(executable)
	if err := s.addArguments(p.Command[1:]); err != nil {
		return nil, fmt.Errorf("command: %w", err)
	}
	s.addOption("", p.Options)
	for _, name := range p.Files {
		if err := s.addAll(resolve(s.dir, name), false); err != nil {
			return nil, fmt.Errorf("files: %w", err)
		}
	}
	s.python.follow()
	return slices.SortedFunc(maps.Values(s.sources), func(a, b source) int {
		return strings.Compare(a.name+"\x00"+a.path, b.name+"\x00"+b.path)
	}), nil
}

// add watches a file. Outside the program's folder it is known by its path below root.
func (s *search) add(root, path string, guessed bool) {
	if earlier, known := s.sources[path]; s.isUnwatched(path) || known && (guessed || !earlier.guessed) {
		return
	}
	name, inside := below(s.dir, path)
	if !inside {
		name, _ = below(filepath.Dir(root), path)
	}
	s.sources[path] = source{path, filepath.ToSlash(name), guessed}
}

func (s *search) isUnwatched(path string) bool {
	return slices.ContainsFunc(s.unwatched, func(root string) bool {
		_, inside := below(root, path)
		return inside
	})
}

// addArguments watches what the words of a command name.
func (s *search) addArguments(words []string) error {
	for i, word := range words {
		flag, value := "", word
		if key, rest, found := strings.Cut(word, "="); found && !isFile(resolve(s.dir, word)) {
			flag, value = key, rest
		} else if i > 0 && strings.HasPrefix(words[i-1], "-") {
			flag = words[i-1]
		}
		switch path := resolve(s.dir, value); {
		case i > 0 && inlineFlag.MatchString(words[i-1]) && !isFile(path) && !isDir(path):
			s.python.addInline(word)
			s.addShellText(s.dir, word)
		case s.python.addArgument(words, i):
		case moduleFlag().MatchString(flag) && isFile(filepath.Join(path, "__main__.py")): // a package, of which only the code counts
		case filepath.Ext(value) == ".py" && !isFile(path):
			return fmt.Errorf("there is no file %s; relative paths start at %s", value, s.dir)
		default:
			s.addNamed(flag, value)
		}
	}
	return nil
}

var (
	// inlineFlag comes before the code itself, for Python and for shells.
	inlineFlag = regexp.MustCompile(`^-[a-zA-Z]{0,3}c$`)
	// outputKey is a flag or an option that says where the program writes.
	outputKey = regexp.MustCompile(`(?i)^-*(logs?|out|output)([_-]?(file|path|dir|folder))?$`)
)

func (s *search) addOption(key string, value any) {
	switch value := value.(type) {
	case string:
		s.addNamed(key, value)
	case map[string]any:
		for _, inner := range slices.Sorted(maps.Keys(value)) {
			s.addOption(inner, value[inner])
		}
	case []map[string]any:
		for _, item := range value {
			s.addOption(key, item)
		}
	case []any:
		for _, item := range value {
			s.addOption(key, item)
		}
	}
}

// addNamed watches the file, folder or Python module that a text names, if it does.
func (s *search) addNamed(key, text string) {
	path := resolve(s.dir, text)
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(text, "~/") {
		path = filepath.Join(home, text[2:])
	}
	// A folder such as "." is a place to work in, and holds much that is no input.
	_, holdsProgram := below(followLinks(path), s.dir)
	switch {
	case holdsProgram || path == filepath.Clean(os.TempDir()):
	case isFile(path) && languageOf(path) != "":
		s.addScript(path)
	case outputKey.MatchString(key) || filepath.Ext(path) == ".log":
	default:
		_ = s.addAll(path, true) // Most texts name nothing.
		s.python.addMention(text)
	}
}

// addScript watches a program and what its text runs or imports.
func (s *search) addScript(path string) {
	if earlier, known := s.sources[path]; known && !earlier.guessed {
		return
	}
	s.add(path, path, false)
	// Python imports from beside a script's real place, and not from beside a link to it.
	target := followLinks(path)
	switch languageOf(path) {
	case python:
		s.python.addRoot(filepath.Dir(target))
		s.python.read(target)
	case shell:
		if text, err := os.ReadFile(path); err == nil && !s.isUnwatched(path) {
			s.addShellText(filepath.Dir(target), string(text))
		}
	}
}

// shellWord also matches what follows a variable, as in "$HERE/model.py".
var shellWord = lazyPattern(`[\pL\pN_./=:+-]+`)

// addShellText watches the scripts and modules that a shell script runs. It cannot tell which other files are inputs.
func (s *search) addShellText(dir, text string) {
	words := shellWord().FindAllString(text, -1)
	for i, word := range words {
		if s.python.addArgument(words, i) || filepath.Ext(word) != ".py" && filepath.Ext(word) != ".sh" {
			continue
		}
		_, afterVariable, _ := strings.Cut(word, "/")
		for _, path := range []string{resolve(s.dir, word), resolve(dir, word), resolve(dir, afterVariable)} {
			if isFile(path) {
				s.addScript(path)
			}
		}
	}
}

type language string

const (
	python language = "python"
	shell  language = "shell"
)

var (
	pythonFirstLine = regexp.MustCompile(`^#!.*(python|pypy|uv run)`)
	shellFirstLine  = regexp.MustCompile(`^#!.*sh\b`)
)

// languageOf is empty for a file whose text is not followed.
func languageOf(path string) language {
	var start []byte
	if file, err := os.Open(path); err == nil {
		defer file.Close()
		start, _ = io.ReadAll(io.LimitReader(file, 256))
	}
	switch extension := filepath.Ext(followLinks(path)); {
	case extension == ".py" || filepath.Ext(path) == ".py" || pythonFirstLine.Match(start):
		return python
	case extension == ".sh" || shellFirstLine.Match(start):
		return shell
	}
	return ""
}
