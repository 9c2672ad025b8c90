package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"
)

const (
	barWidth = 30
	// progressInterval spaces the lines that go to a log.
	progressInterval = 10 * time.Second
)

// progress draws a bar on a terminal, and elsewhere writes a line now and then.
type progress struct {
	to          io.Writer
	terminal    bool
	doing, unit string
	lastLine    time.Time
}

func newProgress(to io.Writer, doing, unit string) *progress {
	p := &progress{to: to, terminal: isKind(to, os.ModeCharDevice), doing: doing, unit: unit}
	if p.terminal {
		fmt.Fprintf(to, "%s...", doing)
	}
	return p
}

func (p *progress) show(done, total uint64, now time.Time) {
	share := float64(done) / float64(max(total, done, 1))
	figures := fmt.Sprintf("%d%%, %d of %d %s", int(100*share), done, total, p.unit)
	switch {
	case p.terminal:
		fmt.Fprintf(p.to, "\r%s [%-*s] %s", p.doing, barWidth, strings.Repeat("#", int(barWidth*share)), figures)
	case now.Sub(p.lastLine) >= progressInterval:
		p.lastLine = now
		fmt.Fprintf(p.to, "%s: %s\n", p.doing, figures)
	}
}

// clear frees the bar's line for other output.
func (p *progress) clear() {
	if p.terminal {
		fmt.Fprint(p.to, "\r\x1b[K")
	}
}
