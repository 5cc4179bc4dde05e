package print

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/strix-index/strix/index"
)

// A Console is the standard error: messages, and on a terminal a progress bar
// below them. It is safe for concurrent use.
//
// The bar is our own because the libraries' width tables are built at start-up,
// which every query would pay for.
type Console struct {
	mu             sync.Mutex
	out            *Output
	started, drawn time.Time
	showing        bool
}

func (c *Console) open() {
	if c.out == nil {
		c.out = New(os.Stderr)
		c.out.Eager = true
	}
}

func (c *Console) erase() {
	if c.showing {
		c.showing = false
		_ = c.out.Text("\r\x1b[K").Flush() // there is nowhere to report that stderr fails
	}
}

// Printf prints a line.
func (c *Console) Printf(format string, args ...any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.open()
	c.erase()
	_ = c.out.Linef(format, args...)
}

// Warn prints a warning.
func (c *Console) Warn(message string) { c.Printf("strix: warning: %s", message) }

// Clear removes the bar.
func (c *Console) Clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
}

// Progress redraws the bar, at most ten times a second.
func (c *Console) Progress(p index.Progress) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.open()
	now := time.Now()
	if c.started.IsZero() {
		c.started, c.drawn = now, now
	}
	if !c.out.Terminal || now.Sub(c.drawn) < 100*time.Millisecond {
		return
	}
	line := bar(p, now.Sub(c.started))
	if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 0 {
		line = line[:min(len(line), width-1)]
	}
	c.drawn, c.showing = now, true
	_ = c.out.Text("\r").Text(line).Text("\x1b[K").Flush()
}

func bar(p index.Progress, elapsed time.Duration) string {
	const width = 24
	if p.Done < 0 {
		return fmt.Sprintf("%-16s %v so far", p.Phase, elapsed.Round(time.Second))
	}
	line := fmt.Sprintf("%-16s [%-*s] %3.0f%%", p.Phase, width, strings.Repeat("=", int(p.Done*width)), 100*p.Done)
	if p.Done > 0.02 {
		left := time.Duration(float64(elapsed) * (1 - p.Done) / p.Done)
		line += fmt.Sprintf("  %v left", (left + time.Second).Truncate(time.Second))
	}
	return line
}
