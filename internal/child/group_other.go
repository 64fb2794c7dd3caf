//go:build !unix

package child

import (
	"os"
	"os/exec"
)

func isolate(*exec.Cmd) {}

// kill ends the process, unless it has ended by itself.
func kill(p *os.Process) { _ = p.Kill() }
