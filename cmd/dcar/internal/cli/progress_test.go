package cli

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mattn/go-runewidth"

	"github.com/antidictionary/dcar/archive"
)

func TestProgressLine(t *testing.T) {
	quarter := archive.Progress{Done: 10 << 20, Total: 40 << 20, Name: "src/net/http/server.go"}
	for _, c := range []struct {
		progress archive.Progress
		width    int
		want     string
	}{
		{quarter, 99, "[===>-------------]  25%   0:06 left  10.0 MiB / 40.0 MiB   5.0 MiB/s  src/net/http/server.go"},
		{quarter, 39, "[=>----]  25%   0:06 left  ...server.go"},
		{archive.Progress{Done: 10 << 20, Total: -1, Name: "a\nb"}, 79, `10.0 MiB   5.0 MiB/s  a\nb`},
		{archive.Progress{Done: 1, Total: 2701}, 30, "  0%   1h30 left"},
		{archive.Progress{Total: 5}, 30, "  0%  --:-- left"},
	} {
		if got := progressLine(c.progress, 2*time.Second, c.width); got != c.want {
			t.Errorf("at %d columns:\n got %q\nwant %q", c.width, got, c.want)
		}
	}
}

func TestProgressLineFitsAnyWidth(t *testing.T) {
	name := strings.Repeat("漢字\x1b[31m", 20)
	for width := range 150 {
		for _, p := range []archive.Progress{{}, {Done: 9, Total: 5}, {Done: 1, Total: 1 << 62}, {Done: 1 << 62, Total: -1}} {
			p.Name = name
			if line := progressLine(p, 0, width); runewidth.StringWidth(line) > width || strings.Contains(line, "\x1b") {
				t.Fatalf("at %d columns: %q", width, line)
			}
		}
	}
}

func TestAStageStartsTheBarAgain(t *testing.T) {
	b := &bar{latest: archive.Progress{Done: 9, Total: 9}}
	if b.beginStage("next", 5); b.latest != (archive.Progress{Total: 5, Name: "next"}) || b.start.IsZero() {
		t.Errorf("it is at %+v", b.latest)
	}
}

func TestNoFrameIsDrawnOverAPrompt(t *testing.T) {
	out, err := os.Create(filepath.Join(t.TempDir(), "out"))
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	b := &bar{console: newConsole(out, false)}
	draw := func(frame string) {
		if _, err := io.WriteString(b.console, frame); errors.Join(err, b.console.Flush(0)) != nil {
			t.Fatal("it cannot be drawn")
		}
	}
	resume := b.pause()
	draw("during")
	resume()
	draw("after")
	if got, err := os.ReadFile(out.Name()); string(got) != "after" {
		t.Errorf("got %q and %v", got, err)
	}
}
