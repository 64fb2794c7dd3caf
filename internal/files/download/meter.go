package download

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

// Meter shows a download's progress: as a bar on a terminal, and elsewhere as a line now and then.
type Meter struct {
	to       io.Writer
	name     string
	terminal bool

	container *mpb.Progress
	bar       *mpb.Bar
	lastLine  time.Time
}

// NewMeter returns a meter that shows nothing until the first call of Show.
func NewMeter(to io.Writer, name string) *Meter {
	file, ok := to.(*os.File)
	return &Meter{to: to, name: name, terminal: ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" && os.Getenv("NO_COLOR") == ""}
}

// Show suits Options.Progress.
func (m *Meter) Show(have, total int64) {
	if !m.terminal {
		if time.Since(m.lastLine) >= 10*time.Second || have == total {
			m.lastLine = time.Now()
			fmt.Fprintln(m.to, m.name+": "+amount(have, total))
		}
		return
	}
	if m.bar == nil {
		m.container = mpb.New(mpb.WithOutput(m.to), mpb.WithWidth(40))
		m.bar = m.container.AddBar(total, mpb.PrependDecorators(decor.Name(m.name+" ")),
			mpb.AppendDecorators(decor.Any(func(s decor.Statistics) string { return amount(s.Current, total) })))
	}
	m.bar.SetCurrent(have)
}

// Close ends the bar, so that other output can follow. Show would start another.
func (m *Meter) Close() {
	if m.bar != nil {
		m.bar.Abort(false)
		m.container.Wait()
		m.bar = nil
	}
}

func amount(have, total int64) string {
	if total < 0 {
		return fmt.Sprintf("%.1f MB", float64(have)/1e6)
	}
	return fmt.Sprintf("%.1f of %.1f MB", float64(have)/1e6, float64(total)/1e6)
}
