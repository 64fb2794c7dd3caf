// Command dist builds the release archives and their checksums. Run it from the project's root.
//
// Each archive holds the licence notices of Go and of the libraries and fonts in its binary.
// The same commit and Go release give the same bytes on any machine: the
// binaries hold no paths, and the archives no times or owners.
package main

import (
	"bytes"
	"crypto/sha256"
	"debug/buildinfo"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const program = "countercheck"

// companions go into each archive beside the binary: the manual, and what it links to.
var companions = []string{"README.md", "LICENSE*", "docs/*", "examples/*.*", "python/pyproject.toml", "python/countercheck/*.*", "configs/*.toml", "api/*.txt"}

func main() {
	version := flag.String("version", "", "the release's name (default: the clone's tag or commit)")
	targets := flag.String("targets", "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64", "the systems to build for")
	out := flag.String("out", "dist", "the folder to write")
	flag.Parse()
	log.SetFlags(0)
	if err := release(*out, *version, strings.Split(*targets, ",")); err != nil {
		log.Fatal("dist: ", err)
	}
}

func release(out, version string, targets []string) error {
	if !regexp.MustCompile(`^[\w.+-]*$`).MatchString(version) {
		return fmt.Errorf("the version %q may hold only letters, digits and . _ + -", version)
	}
	files, err := readCompanions(os.DirFS("."))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, target := range targets {
		system, architecture, _ := strings.Cut(target, "/")
		terms, err := notices(target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		binary, err := build(target, version)
		if err != nil {
			return fmt.Errorf("building for %s: %w", target, err)
		}
		folder := strings.Join([]string{program, versionOf(binary, version), system, architecture}, "_")
		name, archive, err := pack(folder, system, binary, slices.Concat(files, terms))
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(out, name), archive, 0o666); err != nil {
			return err
		}
		log.Print(filepath.Join(out, name))
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o666)
}

func readCompanions(root fs.FS) ([]file, error) {
	var files []file
	for _, pattern := range companions {
		names, err := fs.Glob(root, pattern)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			if strings.Contains(name, "/.") {
				continue
			}
			data, err := fs.ReadFile(root, name)
			if err != nil {
				return nil, err
			}
			files = append(files, file{name, 0o644, data})
		}
	}
	return files, nil
}

func build(target, version string) ([]byte, error) {
	scratch, err := os.MkdirTemp("", program)
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	path := filepath.Join(scratch, program)
	cmd := goFor(target, "build", "-trimpath", "-buildvcs=auto", "-ldflags", "-s -w -X main.version="+version, "-o", path, "./cmd/"+program)
	if err := cmd.Run(); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

func goFor(target string, arguments ...string) *exec.Cmd {
	system, architecture, _ := strings.Cut(target, "/")
	cmd := exec.Command("go", arguments...)
	// A builder's own settings must not ask more of the user's processor.
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+architecture, "GOAMD64=v1", "GOARM64=v8.0")
	cmd.Stderr = os.Stderr
	return cmd
}

// versionOf returns what the binary answers to --version.
func versionOf(binary []byte, given string) string {
	if given != "" {
		return given
	}
	if info, err := buildinfo.Read(bytes.NewReader(binary)); err == nil && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "devel"
}
