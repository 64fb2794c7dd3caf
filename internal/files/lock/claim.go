package lock

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"syscall"
	"time"
)

// claimFile is a file whose existence is a lock. It names its process, which touches it while it lives.
type claimFile string

const (
	claimText = "version 1, process %d on %q\n"
	heartbeat = 20 * time.Second
	// expiry allows for cached attributes, and for clocks that differ a little.
	expiry = 5 * time.Minute
)

func (c claimFile) take() (release func(), err error) {
	if err := c.clear(); err != nil {
		return nil, err
	}
	host, _ := os.Hostname()
	if err := c.create(fmt.Sprintf(claimText, os.Getpid(), host)); err != nil {
		return nil, err
	}
	stop := make(chan struct{})
	go func() {
		for ticks := time.Tick(heartbeat); ; {
			select {
			case <-stop:
				return
			case now := <-ticks:
				_ = os.Chtimes(string(c), now, now)
			}
		}
	}()
	return sync.OnceFunc(func() {
		close(stop)
		_ = os.Remove(string(c))
	}), nil
}

func (c claimFile) create(text string) error {
	file, err := os.OpenFile(string(c), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return c.held()
	} else if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	if err = errors.Join(err, file.Close()); err != nil {
		_ = os.Remove(string(c))
	}
	return err
}

func (c claimFile) held() error {
	return fmt.Errorf("%w (this file system has no locks, so if that one has ended, delete %s)", ErrHeld, c)
}

// clear removes a claim whose process has ended, and fails if there is a live one.
func (c claimFile) clear() error {
	if _, err := os.Lstat(string(c)); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	// Of two that find the claim dead, the slower must not remove the other's new one.
	turn := c + "-turn"
	if err := turn.create(""); err != nil {
		return err
	}
	defer os.Remove(string(turn))
	if c.isLive() {
		return c.held()
	}
	if err := os.Remove(string(c)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (c claimFile) isLive() bool {
	text, _ := os.ReadFile(string(c))
	var pid int
	var host string
	_, err := fmt.Sscanf(string(text), claimText, &pid, &host)
	if here, _ := os.Hostname(); err == nil && host == here && pid != os.Getpid() {
		process, err := os.FindProcess(pid)
		return err == nil && !errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
	}
	info, err := os.Stat(string(c))
	return err == nil && time.Since(info.ModTime()) < expiry
}
