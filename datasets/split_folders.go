package datasets

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/graph"
)

var splitNames = map[string]Split{
	"train": Train, "training": Train,
	"validation": Validation, "valid": Validation, "val": Validation, "dev": Validation,
	"test": Test, "testing": Test,
}

// ParseSplit returns the split that a word such as "train" or "Val" names.
func ParseSplit(word string) (Split, error) {
	if split, ok := splitNames[strings.ToLower(word)]; ok {
		return split, nil
	}
	return "", fmt.Errorf("the split %.40q is none of train, validation and test", word)
}

// ReadSplitQueries is ReadQueries, and also returns the split of each query if all lie in folders, or files,
// called train, validation (or valid, val) and test. If they do not, or none is for testing, splits is nil.
func ReadSplitQueries(ctx context.Context, paths []string, o Options) (queries []*graph.Pattern, splits []Split, notices []Notice, err error) {
	var files []namedFile // one for each query
	queries, notices, err = readQueries(ctx, paths, o, func(file namedFile, held int) {
		files = append(files, slices.Repeat([]namedFile{file}, held)...)
	})
	if err != nil {
		return nil, nil, nil, err
	}
	splits, doubts := splitsOfFiles(paths, files)
	return queries, splits, append(notices, doubts...), nil
}

// splitOfPath returns the split that the outermost folder of such a name, or else the file, is called after.
func splitOfPath(path string) Split {
	parts := strings.Split(filepath.ToSlash(path), "/")
	parts[len(parts)-1], _, _ = strings.Cut(parts[len(parts)-1], ".")
	for _, part := range parts {
		if split, err := ParseSplit(part); err == nil {
			return split
		}
	}
	return ""
}

// splitsOfFiles returns each file's split, or nil if their names do not divide them. The name
// of the only path that the user gave says nothing: that is all the queries, whatever it is called.
func splitsOfFiles(paths []string, files []namedFile) (splits []Split, notices []Notice) {
	for _, file := range files {
		switch {
		case len(paths) > 1 && file.root != "":
			splits = append(splits, splitOfPath(filepath.Join(filepath.Base(file.root), file.relative)))
		case len(paths) > 1 || file.root != "":
			splits = append(splits, splitOfPath(file.relative))
		default:
			return nil, nil
		}
	}
	named := slices.IndexFunc(splits, func(s Split) bool { return s != "" })
	switch stray := slices.Index(splits, ""); {
	case named < 0:
		return nil, nil
	case stray >= 0:
		return nil, []Notice{{files[stray].path, fmt.Sprintf("this is in no folder called train, validation or test, as %s is, "+
			"so such names are ignored and a test query may be trained on; move it to keep your own split", files[named].path)}}
	case !slices.Contains(splits, Test):
		return nil, []Notice{{paths[0], "no folder is called test, so the names of the others are ignored"}}
	}
	return splits, nil
}
