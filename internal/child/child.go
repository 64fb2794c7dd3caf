// Package child talks to another program in lines of JSON, and trusts it with
// nothing: it may crash, hang, stop reading, or write without end.
package child

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"
)

const (
	// maxLine leaves room for a model's weights.
	maxLine = 512 << 20
	// keptOutput is how much of the end of the error output is kept.
	keptOutput = 2000
	// grace is how long a program may take to exit once its input has ended.
	grace = 2 * time.Second
	// settling is how long error output that was written before an answer may take to arrive after it.
	settling = 25 * time.Millisecond
)

// CheckTimeout refuses a config's timeout that is too short to be meant.
func CheckTimeout(key string, timeout time.Duration) error {
	// TOML reads a bare number as nanoseconds.
	if timeout < 10*time.Millisecond {
		return fmt.Errorf(`%s is %v; give at least 10ms, with a unit, such as "30s"`, key, timeout)
	}
	return nil
}

// ErrTimeout is wrapped by the error of an Ask that waited in vain.
var ErrTimeout = errors.New("gave no answer")

// Process is a running program. After an error from Ask, only Output and Stop may be called.
type Process struct {
	cmd     *exec.Cmd
	input   *os.File
	replies chan []byte
	// readErr is set before replies is closed.
	readErr error
	// exited is closed once cmd.ProcessState is set, and stopped once Stop is called.
	exited, stopped chan struct{}
	output          tail
}

// Start runs cmd in a process group of its own.
func Start(cmd *exec.Cmd) (*Process, error) {
	p := &Process{cmd: cmd, replies: make(chan []byte), exited: make(chan struct{}), stopped: make(chan struct{})}
	// These pipes are our own because Wait would close its own ones while the last answer is still unread.
	theirInput, input, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirInput.Close()
	answers, theirOutput, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, input.Close())
	}
	defer theirOutput.Close()
	p.input = input
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = theirInput, theirOutput, &p.output, grace/4
	isolate(cmd)
	if err := cmd.Start(); err != nil {
		return nil, errors.Join(err, input.Close(), answers.Close())
	}
	go p.read(answers)
	go func() {
		_ = cmd.Wait() // Ask reports the exit status.
		kill(cmd.Process)
		close(p.exited)
	}()
	return p, nil
}

// read passes on the lines that start like a JSON object, and keeps stray prints with the error output.
func (p *Process) read(answers io.ReadCloser) {
	defer answers.Close()
	defer close(p.replies)
	lines := bufio.NewScanner(answers)
	lines.Buffer(nil, maxLine)
	for lines.Scan() {
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\uFEFF")))
		if rest, isObject := bytes.CutPrefix(line, []byte("{")); !isObject || bytes.HasPrefix(rest, []byte("'")) {
			fmt.Fprintf(&p.output, "%s\n", line)
			continue
		}
		select {
		case p.replies <- bytes.Clone(line):
		case <-p.stopped:
			return
		}
	}
	p.readErr = lines.Err()
}

// Ask sends a request and returns the next line of JSON.
func (p *Process) Ask(ctx context.Context, request any, timeout time.Duration) ([]byte, error) {
	line, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	go func() {
		_, _ = p.input.Write(append(line, '\n')) // A program that does not read gives no answer either.
	}()
	deadline := time.NewTimer(timeout)
	defer deadline.Stop()
	select {
	case reply, open := <-p.replies:
		if open {
			return reply, nil
		}
		return nil, p.whyEnded()
	case <-deadline.C:
		kill(p.cmd.Process)
		return nil, fmt.Errorf("%w within %v", ErrTimeout, timeout)
	case <-ctx.Done():
		kill(p.cmd.Process)
		return nil, ctx.Err()
	}
}

func (p *Process) whyEnded() error {
	if errors.Is(p.readErr, bufio.ErrTooLong) {
		return fmt.Errorf("wrote a line of more than %d MB", maxLine>>20)
	}
	select {
	case <-p.exited:
		return fmt.Errorf("ended without an answer (%v)", p.cmd.ProcessState)
	case <-time.After(grace):
		return errors.New("closed its output without an answer")
	}
}

// Output returns the end of the program's error output.
func (p *Process) Output() string {
	select {
	case <-p.exited:
	case <-time.After(settling):
	}
	return p.output.String()
}

// Stop ends the program's input and waits for it to exit. What still runs of its group after a moment is killed.
func (p *Process) Stop() {
	close(p.stopped)
	p.input.Close()
	select {
	case <-p.exited:
	case <-time.After(grace):
		kill(p.cmd.Process)
		<-p.exited
	}
}

// tail keeps the end of what is written to it.
type tail struct {
	lock sync.Mutex
	text []byte
}

func (t *tail) Write(data []byte) (int, error) {
	t.lock.Lock()
	defer t.lock.Unlock()
	t.text = append(t.text, data[max(0, len(data)-keptOutput):]...)
	t.text = t.text[max(0, len(t.text)-keptOutput):]
	return len(data), nil
}

func (t *tail) String() string {
	t.lock.Lock()
	defer t.lock.Unlock()
	return strings.TrimSpace(strings.ToValidUTF8(string(t.text), "?"))
}
