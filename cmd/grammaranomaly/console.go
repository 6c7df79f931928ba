package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/report"
)

const progressInterval = 200 * time.Millisecond

// console is standard error. It shows progress only if that is a terminal,
// and only once the work has taken long enough to notice.
type console struct {
	out      io.Writer
	terminal bool
	lastDraw time.Time
	drawn    bool
}

func newConsole(stderr *os.File) *console {
	return &console{out: stderr, terminal: term.IsTerminal(int(stderr.Fd())) && os.Getenv("TERM") != "dumb", lastDraw: time.Now()}
}

func (c *console) due() bool { return c.terminal && time.Since(c.lastDraw) >= progressInterval }

func (c *console) draw(status string) {
	fmt.Fprintf(c.out, "\r%s\x1b[K", status)
	c.lastDraw, c.drawn = time.Now(), true
}

func (c *console) reading(file string, read, size int64) {
	if !c.due() {
		return
	}
	status := fmt.Sprintf("reading %.40s: %d MiB", report.Escape(filepath.Base(file)), read>>20)
	if size >= read && size > 0 {
		status += fmt.Sprintf(" (%d%%)", 100*read/size)
	}
	c.draw(status)
}

func (c *console) counting(activity string) func(done, total int) {
	return func(done, total int) {
		if c.due() && total > 0 {
			c.draw(fmt.Sprintf("%s: %d%%", activity, 100*done/total))
		}
	}
}

func (c *console) clearProgress() {
	if c.drawn {
		fmt.Fprint(c.out, "\r\x1b[K")
		c.drawn = false
	}
}

// warn also clears the progress line, so results may follow it.
func (c *console) warn(warnings ...string) {
	c.clearProgress()
	for _, warning := range warnings {
		fmt.Fprintln(c.out, "warning:", report.Escape(warning))
	}
}

// note tells of a choice that was made for the user.
func (c *console) note(text string) {
	c.clearProgress()
	prefix := "note: "
	for line := range strings.SplitSeq(text, "\n") {
		fmt.Fprintln(c.out, prefix+report.Escape(line))
		prefix = "  "
	}
}
