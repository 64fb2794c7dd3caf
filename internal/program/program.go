// Package program runs a user's own program, and finds the files that decide what it does.
//
// Results are stored under a hash of those files, so they must be known before the program runs. They
// are found by reading: the command, the options, and the imports of Python code. In doubt a file is
// watched, since a needless run costs time and a stale answer is a wrong number. Installed packages are not.
package program

import (
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// Program is a command and what a config says about it.
type Program struct {
	// Dir is where it runs, and where relative paths start.
	Dir string
	// Command is the program and its arguments. It is not empty, and no shell reads it.
	Command []string
	// Options is a decoded TOML table that the program is given. Its texts may name files.
	Options map[string]any
	// Files are further files and folders to watch. Unwatched are those to leave out, such as what the program writes.
	Files, Unwatched []string
}

// defaults keep the program to one thread, repeatable and unbuffered, unless the user's environment says otherwise.
var defaults = []string{
	"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1", "PYTHONHASHSEED=0", "PYTHONUNBUFFERED=1", "PYTHONUTF8=1",
}

// Cmd returns the command, ready to start.
func (p Program) Cmd() (*exec.Cmd, error) {
	executable, err := p.executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(executable, p.Command[1:]...)
	cmd.Dir = p.Dir
	cmd.Env = slices.Concat(defaults, cmd.Environ())
	return cmd, nil
}

// Validate reports a program, a script or an entry of Files that is not there, and Options that JSON cannot hold.
// The error starts with the config's key.
func (p Program) Validate() error {
	if len(p.Command) == 0 {
		return errors.New(`command is missing; give the program and its arguments, such as ["python3", "mine.py"]`)
	}
	if _, err := json.Marshal(p.Options); err != nil {
		return fmt.Errorf("options cannot be sent as JSON: %w", err)
	}
	_, err := p.search()
	return err
}

// executable finds the command as a shell in Dir would.
func (p Program) executable() (string, error) {
	name := p.Command[0]
	if filepath.Base(name) != name {
		var err error
		if name, err = filepath.Abs(resolve(p.Dir, name)); err != nil {
			return "", err
		}
	}
	path, err := exec.LookPath(name)
	switch {
	case err == nil:
		return path, nil
	case strings.Contains(p.Command[0], " "):
		return "", fmt.Errorf("command: cannot run %q; no shell splits it, so give each argument as a string of its own", p.Command[0])
	}
	return "", fmt.Errorf("command: cannot run %q: %w", p.Command[0], errors.Unwrap(err))
}

func resolve(dir, name string) string {
	if filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(dir, name)
}
