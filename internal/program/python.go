package program

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/countercheck/countercheck/internal/list"
)

// pythonSearch finds the local modules that Python code imports, wherever in the code it does so.
type pythonSearch struct {
	*search
	// roots are the folders that may be on the import path, and modules the dotted names to look for in each.
	roots, modules []string
	// scanned holds the files whose imports are known.
	scanned map[string]bool
	// code holds the modules' files in each folder that was listed.
	code map[string][]string
}

func (s *pythonSearch) addRoot(dir string) {
	if isDir(dir) && !installed.MatchString(dir) && !slices.Contains(s.roots, dir) {
		s.roots = append(s.roots, dir)
	}
}

func (s *pythonSearch) addModule(name string) {
	if !slices.Contains(s.modules, name) {
		s.modules = append(s.modules, name)
	}
}

func (s *pythonSearch) addPath(dirs string) {
	for _, dir := range filepath.SplitList(dirs) {
		s.addRoot(resolve(s.dir, dir))
	}
}

var (
	installed  = regexp.MustCompile(`(site|dist)-packages`)
	dottedName = lazyPattern(`^[\pL_][\pL\pN_]*(\.[\pL\pN_]+)*$`)
	moduleFlag = lazyPattern(`^-[bBdEiIOPqsSu]*m([\pL\pN_.]*)$`)
)

// addEnvironment takes in PYTHONPATH, and the projects that `pip install -e` linked into the interpreter's environment.
func (s *pythonSearch) addEnvironment(interpreter string) {
	s.addPath(os.Getenv("PYTHONPATH"))
	prefix := filepath.Dir(filepath.Dir(interpreter))
	for _, pattern := range []string{"lib/python*/site-packages/", "Lib/site-packages/"} {
		lists, _ := fs.Glob(os.DirFS(prefix), pattern+"*.pth")
		finders, _ := fs.Glob(os.DirFS(prefix), pattern+"__editable__*.py")
		for _, name := range slices.Concat(lists, finders) {
			text, _ := os.ReadFile(filepath.Join(prefix, name))
			for line := range strings.Lines(string(text)) {
				if line = strings.TrimSpace(line); filepath.IsAbs(line) {
					s.addRoot(line)
				} else if strings.HasPrefix(line, "MAPPING") {
					for _, path := range slices.DeleteFunc(literalsIn(line), func(text string) bool { return !filepath.IsAbs(text) }) {
						s.addRoot(filepath.Dir(path))
					}
				}
			}
		}
	}
}

// addArgument reports whether the i-th word of a command sets the import path or belongs to "-m MODULE".
func (s *pythonSearch) addArgument(words []string, i int) bool {
	if dirs, found := strings.CutPrefix(words[i], "PYTHONPATH="); found {
		s.addPath(dirs)
		return true
	}
	if match := moduleFlag().FindStringSubmatch(words[i]); match != nil {
		// Another program's -m may come before a file, so the next word is still looked at.
		if module := match[1]; module != "" {
			s.addMain(module)
		} else if i+1 < len(words) {
			s.addMain(words[i+1])
		}
		return true
	}
	return false
}

func (s *pythonSearch) addMain(module string) {
	if dottedName().MatchString(module) {
		s.addRoot(s.dir)
		s.addModule(module + ".__main__")
	}
}

func (s *pythonSearch) addInline(code string) {
	s.addRoot(s.dir)
	s.scan(s.dir, code)
}

// addMention takes a text such as "models.gin:Net" for a module.
func (s *pythonSearch) addMention(text string) {
	if name, _, _ := strings.Cut(text, ":"); dottedName().MatchString(name) && strings.ContainsAny(text, ".:") {
		s.addModule(name)
	}
	if main := filepath.Join(resolve(s.dir, text), "__main__.py"); isFile(main) {
		s.addScript(main)
	}
}

// follow looks for every module in every root, until their code brings no more of either.
func (s *pythonSearch) follow() {
	for roots, modules := 0, 0; roots < len(s.roots) || modules < len(s.modules); {
		doneRoots, doneModules := roots, modules
		roots, modules = len(s.roots), len(s.modules)
		for i, root := range s.roots[:roots] {
			for j, module := range s.modules[:modules] {
				if i >= doneRoots || j >= doneModules {
					s.load(root, module)
				}
			}
		}
	}
}

// load watches what importing a dotted name from root would read. A package counts with all its code.
func (s *pythonSearch) load(root, module string) {
	path := root
	for part := range strings.SplitSeq(module, ".") {
		for _, file := range s.moduleFiles(path, part) {
			s.addCode(file, file)
		}
		if path = filepath.Join(path, part); isFile(filepath.Join(path, "__init__.py")) {
			s.addPackage(path)
		}
		if !isDir(path) {
			return
		}
	}
}

// moduleFiles returns the source of a module, and its compiled forms such as fast.cpython-312-darwin.so.
func (s *pythonSearch) moduleFiles(dir, module string) []string {
	if _, listed := s.code[dir]; !listed {
		entries, _ := os.ReadDir(dir) // Python cannot import from a folder that cannot be listed either.
		paths := list.Map(entries, func(entry fs.DirEntry) string { return filepath.Join(dir, entry.Name()) })
		s.code[dir] = list.Where(paths, func(path string) bool { return isCode(path) && isFile(path) })
	}
	return list.Where(s.code[dir], func(path string) bool {
		return module == anyModule || strings.HasPrefix(filepath.Base(path), module+".")
	})
}

const anyModule = "*"

func isCode(path string) bool {
	return slices.Contains([]string{".py", ".pyx", ".so", ".pyd"}, filepath.Ext(path))
}

func (s *pythonSearch) addPackage(dir string) {
	if s.firstVisit(dir) {
		_ = s.walk(dir, map[string]bool{}, func(path string) { // What cannot be read cannot be imported.
			if isCode(path) {
				s.addCode(dir, path)
			}
		})
	}
}

func (s *pythonSearch) addCode(root, path string) {
	s.add(root, path, false)
	if filepath.Ext(path) == ".py" {
		s.read(path)
	}
}

func (s *pythonSearch) firstVisit(path string) bool {
	first := !s.scanned[path]
	s.scanned[path] = true
	return first
}

func (s *pythonSearch) read(path string) {
	if s.firstVisit(path) {
		text, _ := os.ReadFile(path) // Hashing it reports the error.
		s.scan(filepath.Dir(path), string(text))
	}
}

// scan follows the imports of code that lies in dir.
func (s *pythonSearch) scan(dir, code string) {
	found := parsePython(code)
	for _, module := range found.imports {
		if name := strings.TrimLeft(module, "."); name == module {
			s.addModule(module)
		} else {
			s.load(filepath.Join(dir, strings.Repeat("../", len(module)-len(name)-1)), name)
		}
	}
	if found.changesPath {
		// The new entry is some way of joining the code's texts to its folder or to one above.
		for _, base := range []string{s.dir, dir, filepath.Dir(dir), filepath.Dir(filepath.Dir(dir))} {
			for _, entry := range found.pathEntries {
				s.addRoot(resolve(base, entry))
			}
		}
	}
	if found.computesImports {
		s.addAllBeside(dir)
		for _, text := range found.literals {
			if path := resolve(dir, text); filepath.Ext(text) == ".py" && isFile(path) {
				s.addCode(path, path)
			} else if name := strings.Trim(strings.SplitN(text, "{", 2)[0], "."); dottedName().MatchString(name) {
				s.addModule(name + "." + anyModule)
			}
		}
	}
}

// addAllBeside watches every module and package in dir.
func (s *pythonSearch) addAllBeside(dir string) {
	s.load(dir, anyModule)
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if path := filepath.Join(dir, entry.Name()); isFile(filepath.Join(path, "__init__.py")) {
			s.addPackage(path)
		}
	}
}

// lazyPattern compiles at first use. Classes of Unicode letters would take a noticeable part of every command's start.
func lazyPattern(text string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(text) })
}
