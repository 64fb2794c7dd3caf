//go:build unix

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"syscall"
	"time"
)

// process is what one run of a binary printed and cost.
type process struct {
	output    []byte
	seconds   float64
	megabytes float64
	timedOut  bool
}

// execute runs a command in dir. A limit of 0 is none.
func execute(ctx context.Context, limit time.Duration, dir, binary string, arguments ...string) (process, error) {
	if limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	cmd := exec.CommandContext(ctx, binary, arguments...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr = dir, &stderr
	start := time.Now()
	output, err := cmd.Output()
	p := process{output: output, seconds: time.Since(start).Seconds()}
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return process{seconds: limit.Seconds(), timedOut: true}, nil
	}
	if err != nil {
		return p, fmt.Errorf("%s: %w: %s", binary, err, stderr.Bytes())
	}
	if usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage); ok {
		if p.megabytes = float64(usage.Maxrss) / 1024; runtime.GOOS == "darwin" {
			p.megabytes /= 1024
		}
	}
	return p, nil
}

// line is one line of the output of count or estimate.
type line struct {
	Query               string
	Count               *string
	Estimate, Low, High float64
	Seconds             float64
	BoundOnly           bool `json:"bound_only"`
}

// ours runs countercheck and reads its lines.
func (b *bench) ours(ctx context.Context, limit time.Duration, arguments ...string) ([]line, process, error) {
	p, err := execute(ctx, limit, "", b.binary, append([]string{"--json", "--quiet"}, arguments...)...)
	var lines []line
	for decoder := json.NewDecoder(bytes.NewReader(p.output)); err == nil && decoder.More(); {
		lines = append(lines, line{})
		err = decoder.Decode(&lines[len(lines)-1])
	}
	return lines, p, err
}
