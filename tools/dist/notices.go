package main

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
)

var (
	// noticeName matches the files and folders in which libraries state their terms.
	noticeName = regexp.MustCompile(`(?i)^((un|third_party_)?licen[cs]es?|copying|notice|patents)([-_]\w+)?(\.txt|\.md)?$`)
	// licenceName matches the one that each must have at its top.
	licenceName = regexp.MustCompile(`(?i)^((un)?licen[cs]e|copying)[^/]*$`)
)

// fontNotices maps each module with fonts to the file with their terms, which are not those of its code.
var fontNotices = map[string]string{"codeberg.org/go-fonts/liberation": "LICENSE-SIL", "golang.org/x/image": "font/gofont/ttfs/README"}

// library is a module in the binary, or Go itself, with the folders of its packages that are linked.
type library struct {
	dir      string
	packages []string
}

// notices returns the terms of all that is in the target's binary, under licenses/MODULE@VERSION.
func notices(target string) ([]file, error) {
	const format = `{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}}|{{.Dir}}|{{$.Dir}}{{end}}{{else}}go|{{.Root}}|{{.Dir}}{{end}}`
	listing, err := goFor(target, "list", "-deps", "-f", format, "./cmd/"+program).Output()
	if err != nil {
		return nil, err
	}
	libraries := map[string]library{}
	for line := range strings.Lines(strings.ReplaceAll(string(listing), `\`, "/")) {
		if fields := strings.Split(strings.TrimSpace(line), "|"); len(fields) == 3 {
			name, inside := fields[0], "./"+strings.TrimPrefix(fields[2], fields[1])
			libraries[name] = library{fields[1], append(libraries[name].packages, path.Clean(inside))}
		}
	}
	var files []file
	for _, name := range slices.Sorted(maps.Keys(libraries)) {
		found, err := libraries[name].notices(name)
		if err != nil {
			return nil, fmt.Errorf("the licence notice of %s: %w", name, err)
		}
		files = append(files, found...)
	}
	return files, nil
}

// notices looks beside each linked package and above it, since a package that was copied in keeps its own terms.
func (l library) notices(name string) (files []file, err error) {
	var places []string
	root := os.DirFS(l.dir)
	err = fs.WalkDir(root, ".", func(place string, entry fs.DirEntry, err error) error {
		isNotice := noticeName.MatchString(path.Base(place)) || noticeName.MatchString(path.Base(path.Dir(place)))
		leadsToPackage := func(pkg string) bool { return place == "." || strings.HasPrefix(pkg+"/", place+"/") }
		switch {
		case err != nil:
		case entry.IsDir() && !isNotice && !slices.ContainsFunc(l.packages, leadsToPackage):
			return fs.SkipDir
		case !entry.IsDir() && isNotice:
			places = append(places, place)
		}
		return err
	})
	if err != nil || !slices.ContainsFunc(places, licenceName.MatchString) {
		return nil, cmp.Or(err, fmt.Errorf("there is no LICENSE or COPYING file in %s", l.dir))
	}
	if module, _, _ := strings.Cut(name, "@"); fontNotices[module] != "" && !slices.Contains(places, fontNotices[module]) {
		places = append(places, fontNotices[module])
	}
	for _, place := range places {
		text, err := fs.ReadFile(root, place)
		if err != nil {
			return nil, err
		}
		files = append(files, file{path.Join("licenses", name, place), 0o644, text})
	}
	return files, nil
}
