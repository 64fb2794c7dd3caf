package program

import (
	"path/filepath"
	"regexp"
	"strings"
)

// pythonSource is what a Python file says about the modules that it needs.
type pythonSource struct {
	// imports are dotted names, with a leading dot for each level of a relative import. The last part may be no module.
	imports []string
	// literals are the short texts in quotes.
	literals []string
	// computesImports says that it loads code whose name is known only when it runs.
	computesImports bool
	// changesPath says that it adds to sys.path. pathEntries are the relative paths that it may be adding.
	changesPath bool
	pathEntries []string
}

var (
	// commentOrText finds whichever starts first, so that neither hides in the other.
	commentOrText = regexp.MustCompile(`#.*|(?s:""".*?"""|'''.*?''')|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`)
	importLine    = lazyPattern(`(?:\bfrom\b[ \t]*([\pL\pN_.]+)[ \t]*)?\bimport\b[ \t]*(\([^)]*\)|[^;\n]*)`)
	namedImport   = lazyPattern(`\b(?:import_module|__import__)\(\s*["']([\pL_][\pL\pN_.]*)["']\s*\)`)
	loader        = regexp.MustCompile(`\b(import_module|__import__|spec_from_file_location|SourceFileLoader|run_path|run_module|iter_modules|walk_packages)\b\s*\(|(^|[^.\w])exec\(`)
	pathChange    = regexp.MustCompile(`\bsys\.path\b|\baddsitedir\b|\bfrom sys import\b.*\bpath\b`)
)

func parsePython(text string) (source pythonSource) {
	text = strings.NewReplacer("\\\r\n", " ", "\\\n", " ").Replace(text)
	for _, match := range namedImport().FindAllStringSubmatch(text, -1) {
		source.imports = append(source.imports, match[1])
	}
	code := commentOrText.ReplaceAllString(namedImport().ReplaceAllString(text, ""), "")
	for _, match := range importLine().FindAllStringSubmatch(code, -1) {
		from := match[1]
		if from != "" && !strings.HasSuffix(from, ".") {
			from += "."
		}
		for item := range strings.SplitSeq(strings.Trim(match[2], "()"), ",") {
			if words := strings.Fields(item); len(words) > 0 {
				source.imports = append(source.imports, from+words[0])
			}
		}
	}
	source.literals, source.computesImports = literalsIn(text), loader.MatchString(code)
	if source.changesPath = pathChange.MatchString(code); source.changesPath {
		source.pathEntries = append([]string{"."}, source.literals...)
		for line := range strings.Lines(text) {
			source.pathEntries = append(source.pathEntries, filepath.Join(literalsIn(line)...))
		}
	}
	return source
}

func literalsIn(text string) (literals []string) {
	for _, token := range commentOrText.FindAllString(text, -1) {
		if literal := strings.Trim(token, `"'`); token[0] != '#' && literal != "" && !strings.Contains(literal, "\n") {
			literals = append(literals, literal)
		}
	}
	return literals
}
