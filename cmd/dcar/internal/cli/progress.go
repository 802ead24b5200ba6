package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/mattn/go-runewidth"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/disk"
)

const refreshRate = 100 * time.Millisecond

// track runs work under a progress bar, if one is wanted, and lets it clean up
// after a signal. The bar follows the Progress of e.options, and a file that
// work writes is cut as --volume-size says.
func (e *env) track(ctx context.Context, work func(context.Context) error) error {
	return e.interruptibly(disk.WithVolumes(ctx, e.volumeSize), func(ctx context.Context) error {
		defer e.showBar()()
		return work(ctx)
	})
}

// showBar starts a bar, if one is wanted, and returns the function that ends it.
func (e *env) showBar() (end func()) {
	onTerminal := isTerminal(e.stderr) && os.Getenv("TERM") != "dumb"
	if e.progress == "always" || e.progress != "never" && !e.quiet && onTerminal {
		e.bar = startBar(newConsole(e.stderr, e.progress != "always" && isPipe(e.stdin)))
	}
	return func() {
		e.bar.remove()
		e.bar = nil
	}
}

// trackIfAsked is track for a command that prints as it works. A bar would run
// into the output, or into a pager's.
func (e *env) trackIfAsked(ctx context.Context, work func(context.Context) error) error {
	if e.progress != "always" {
		return work(ctx)
	}
	return e.track(ctx, work)
}

// A bar shows progress on one line. It has no total as far as mpb knows, since a
// total may be unknown, be 0 or change; each frame is drawn from the latest report.
type bar struct {
	container *mpb.Progress
	row       *mpb.Bar
	console   *console
	removal   sync.Once

	mutex  sync.Mutex
	start  time.Time
	latest archive.Progress
}

func startBar(out *console) *bar {
	b := &bar{console: out, start: time.Now(), latest: archive.Progress{Total: -1}}
	b.container = mpb.New(mpb.WithConsoleWriter(out),
		mpb.WithAutoRefresh(), mpb.WithRefreshRate(refreshRate))
	// Add fails only once the container is shut down.
	b.row, _ = b.container.Add(0, mpb.BarFillerFunc(b.draw), mpb.BarFillerTrim())
	return b
}

// update does nothing on a nil bar, and nor do beginStage and remove.
func (b *bar) update(p archive.Progress) {
	if b == nil {
		return
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.latest = p
}

// beginStage starts the bar again, for work that goes at another speed, and returns
// the function that reports on it.
func (b *bar) beginStage(name string, total int64) (report func(done int64)) {
	if b != nil {
		b.mutex.Lock()
		defer b.mutex.Unlock()
		b.start, b.latest = time.Now(), archive.Progress{Total: total, Name: name}
	}
	return func(done int64) { b.update(archive.Progress{Done: done, Total: total, Name: name}) }
}

// pause leaves the terminal to a prompt, until resume is called.
func (b *bar) pause() (resume func()) {
	if b == nil {
		return func() {}
	}
	b.console.inUse.Lock()
	if b.console.IsTerminal() && takesEscapes && !b.console.waiting.Load() {
		_, _ = b.console.out.WriteString(clearLine) // a bar that stays does no harm
	}
	return b.console.inUse.Unlock
}

// printAbove prints a line above the bar, and reports whether it could.
func (b *bar) printAbove(line string) bool {
	switch {
	case !b.console.IsTerminal():
		return false
	case takesEscapes:
		_, err := b.console.out.WriteString(clearLine + line) // the bar may be another dcar's
		return err == nil
	case b.console.waiting.Load():
		return false
	}
	_, err := io.WriteString(b.container, line)
	return err == nil
}

func (b *bar) remove() {
	if b != nil {
		b.removal.Do(func() {
			b.row.Abort(true)
			b.container.Wait()
		})
	}
}

func (b *bar) draw(w io.Writer, frame decor.Statistics) error {
	b.mutex.Lock()
	latest, start := b.latest, b.start
	b.mutex.Unlock()
	// Some terminals wrap as soon as the last column is written.
	_, err := io.WriteString(w, progressLine(latest, time.Since(start), frame.AvailableWidth-1))
	return err
}

// progressLine lays out as much as fits in width. The parts keep their widths,
// so that the line does not jitter.
func progressLine(p archive.Progress, elapsed time.Duration, width int) string {
	const nameRoom, leastGauge, mostGauge = 14, 8, 32
	rate := float64(p.Done) / max(elapsed, refreshRate).Seconds()
	speed := fmt.Sprintf("%8s/s", formatSize(int64(rate)))
	parts := []string{fmt.Sprintf("%8s", formatSize(p.Done)), speed}
	if p.Total > 0 {
		p.Done = min(p.Done, p.Total)
		parts = []string{
			fmt.Sprintf("%3d%%", int(100*float64(p.Done)/float64(p.Total))), timeLeft(p, rate), parts[0] + " / " + formatSize(p.Total), speed,
		}
	}
	for len(parts) > 1 && len(strings.Join(parts, "  "))+nameRoom > width {
		parts = parts[:len(parts)-1]
	}
	line := strings.Join(parts, "  ") + "  "
	if room := min((width-len(line))*2/5, mostGauge); p.Total > 0 && room >= leastGauge {
		var gauge strings.Builder
		_ = mpb.BarStyle().Build().Fill(&gauge, decor.Statistics{AvailableWidth: room, Total: p.Total, Current: p.Done}) // a Builder does not fail
		line = gauge.String() + " " + line
	}
	name := archive.Escape(p.Name)
	if excess := len(line) + runewidth.StringWidth(name) - width; excess > 0 {
		name = runewidth.TruncateLeft(name, excess+3, "...")
	}
	return runewidth.Truncate(strings.TrimRight(line+name, " "), max(width, 0), "")
}

func timeLeft(p archive.Progress, rate float64) string {
	seconds := float64(p.Total-p.Done) / rate
	if !(seconds < 100*3600) { // also when nothing is done yet
		return "--:-- left"
	}
	s := int(seconds + 0.5)
	if s >= 3600 {
		return fmt.Sprintf("%2dh%02d left", s/3600, s/60%60)
	}
	return fmt.Sprintf("%2d:%02d left", s/60, s%60)
}
