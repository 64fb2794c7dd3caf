//go:build unix

package child

import (
	"os"
	"os/exec"
	"syscall"
)

// isolate lets kill reach what a wrapper, such as `conda run`, starts in its turn.
func isolate(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

// kill ends the process's group, unless that has ended by itself.
func kill(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGKILL) }
