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
	replies chan outputLine
	// readErr is set before replies is closed.
	readErr error
	// exited is closed once cmd.ProcessState is set, and stopped once Stop is called.
	exited, stopped chan struct{}
	output          errorOutput
}

// Start runs cmd in a process group of its own. The Journal of ctx keeps its error output under the role, such as "counter".
func Start(ctx context.Context, cmd *exec.Cmd, role string) (*Process, error) {
	p := &Process{cmd: cmd, replies: make(chan outputLine), exited: make(chan struct{}), stopped: make(chan struct{})}
	p.output.journal, p.output.role = JournalOf(ctx), role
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

// outputLine is a line of standard output that is an answer, or else may have swallowed one.
type outputLine struct {
	text  []byte
	stray bool
}

// read passes on the answers, and keeps stray prints with the error output.
func (p *Process) read(answers io.ReadCloser) {
	defer answers.Close()
	defer close(p.replies)
	lines, started := bufio.NewScanner(answers), false
	lines.Buffer(nil, maxLine)
	for lines.Scan() {
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\uFEFF")))
		stray := !startsLikeJSON(line) || !started && !answersStart(line)
		if started = started || !stray; stray && len(line) > 0 {
			fmt.Fprintf(&p.output, "%s\n", line)
			p.output.journal.noteStray(line)
		}
		if stray && !bytes.HasSuffix(line, []byte("}")) && !startsLikeJSON(line) {
			continue
		}
		select {
		case p.replies <- outputLine{bytes.Clone(line), stray}:
		case <-p.stopped:
		}
	}
	p.readErr = lines.Err()
}

// Ask sends a request and returns the next line of JSON. If none comes, the error shows the line that may have been meant.
func (p *Process) Ask(ctx context.Context, request any, form Form, timeout time.Duration) ([]byte, error) {
	line, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	go func() {
		_, _ = p.input.Write(append(line, '\n')) // A program that does not read gives no answer either.
	}()
	late := fmt.Errorf("%w within %v", ErrTimeout, timeout)
	impatient := p.output.journal.Impatient()
	if impatient && p.output.journal.Patience < timeout {
		timeout = p.output.journal.Patience
		late = fmt.Errorf("gave no answer within the check's --timeout of %v", timeout)
	}
	deadline, meant := time.NewTimer(timeout), ""
	defer deadline.Stop()
	for {
		select {
		case reply, open := <-p.replies:
			switch {
			case !open:
				return nil, fmt.Errorf("%w%s", p.whyEnded(), meant)
			case !reply.stray:
				return reply.text, nil
			case form.endsLine(reply.text):
				meant = "; stray output shares a line with its answer: " + excerpt(reply.text)
				if impatient { // The line may be a log of the answer, which then follows at once.
					late = errors.New("broke the protocol")
					deadline.Reset(min(grace, timeout))
				}
			case startsLikeJSON(reply.text):
				meant = "; it wrote " + excerpt(reply.text) + `, which lacks "protocol"`
			}
		case <-deadline.C:
			kill(p.cmd.Process)
			return nil, fmt.Errorf("%w%s", late, meant)
		case <-ctx.Done():
			kill(p.cmd.Process)
			return nil, ctx.Err()
		}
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
	// Its last prints may still be on their way to the journal.
	for limit := time.After(grace / 4); ; {
		select {
		case _, open := <-p.replies:
			if !open {
				return
			}
		case <-limit:
			return
		}
	}
}
