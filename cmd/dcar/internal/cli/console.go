package cli

import (
	"io/fs"
	"os"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/vbauerster/cupwriter"
)

// clearLine wipes a bar from the line on which the cursor rests.
const clearLine = "\r\x1b[K"

// A console is mpb's own, made fit to share a terminal with the rest of a pipeline.
type console struct {
	*cupwriter.Writer
	out *os.File
	// waiting says that the terminal is another dcar's, until that has ended.
	waiting atomic.Bool
	// inUse is held while a frame is written, or a prompt is showing.
	inUse sync.Mutex
}

// newConsole lets the first of a pipeline have the terminal, since only it knows the total.
func newConsole(out *os.File, yields bool) *console {
	c := &console{Writer: cupwriter.New(out, false), out: out}
	c.waiting.Store(c.IsTerminal() && !claimTerminal(out) && yields)
	return c
}

func isPipe(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0
}

// Flush leaves the cursor at the start of the bar, not below it. A line that another
// program prints then covers the bar, and is not wiped by the next frame.
func (c *console) Flush(lines int) error {
	if !c.inUse.TryLock() {
		c.Reset()
		return nil
	}
	defer c.inUse.Unlock()
	if c.waiting.Load() && !claimTerminal(c.out) {
		c.Reset()
		return nil
	}
	c.waiting.Store(false)
	if !c.IsTerminal() || !takesEscapes {
		return c.Writer.Flush(lines)
	}
	frame := c.String()
	c.Reset()
	if lines > 0 {
		frame = strings.TrimSuffix(frame, "\n") + "\r"
	}
	_, err := c.out.WriteString(clearLine + frame)
	return err
}

// GetTermSize gives a size to a terminal that reports none.
func (c *console) GetTermSize() (width, height int, err error) {
	if width, height, err = c.Writer.GetTermSize(); err != nil || width == 0 || height == 0 {
		return 80, 24, nil
	}
	return width, height, nil
}
