//go:build unix

package cli

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

func TestSignalLeavesTheOldArchiveAndNothingElse(t *testing.T) {
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		if signal.Ignored(s) { // dcar would inherit that, and respect it
			continue
		}
		dir := t.TempDir()
		shell(t, dir, "echo old >a.dcar")
		cmd := exec.CommandContext(t.Context(), "dcar", "pack", "-f", "--progress=always", "a.dcar", "-")
		cmd.Dir = dir
		input, _ := cmd.StdinPipe()
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		// More than a pipe holds: once it is written, dcar is at work.
		if _, err := input.Write(make([]byte, 1<<20)); err != nil {
			t.Fatal(err)
		}
		if err := cmd.Process.Signal(s); err != nil {
			t.Fatal(err)
		}
		if err := cmd.Wait(); cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() != s {
			t.Errorf("%v: dcar ended with %v", s, err)
		}
		if got := shell(t, dir, "ls -A; cat a.dcar"); got != "a.dcar\nold\n" {
			t.Errorf("%v: the folder and the archive hold %q", s, got)
		}
	}
}

func TestClosedPipeIsAFailure(t *testing.T) {
	dir := t.TempDir()
	shell(t, dir, "echo text >file; dcar pack a.dcar file")
	for args, wantMessage := range map[string]bool{"pack - file": true, "cat a.dcar file": false, "list a.dcar": false} {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		r.Close()
		var stderr strings.Builder
		cmd := exec.CommandContext(t.Context(), "dcar", strings.Fields(args)...)
		cmd.Dir, cmd.Stdout, cmd.Stderr = dir, w, &stderr
		err = cmd.Run()
		w.Close()
		if cmd.ProcessState.ExitCode() != exitFailed || strings.Contains(stderr.String(), "broken pipe") != wantMessage {
			t.Errorf("%s: %v, with the message %q", args, err, &stderr)
		}
	}
}

func TestAwkwardNamesAreKeptAndShownEscaped(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs a file system that takes any bytes")
	}
	dir, names := t.TempDir(), map[string]bool{}
	for _, name := range []string{"caf\xe9", "two\nlines", "\x1b[31mred", "c1\u009b", "rtl\u202e", `back\slash`, "skip\xff"} {
		names[name] = true
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	delete(names, "skip\xff")
	shown := shell(t, dir, `exec 2>&1; dcar pack -v a.dcar . -x $'skip\xff'; dcar list a.dcar; dcar list -l a.dcar; dcar list --json a.dcar
		dcar unpack a.dcar || dcar pack b.dcar $'gone\x1b' || dcar list $'gone\x1b' || dcar list $'--\x1b' || true`)
	if strings.ContainsAny(shown, "\x1b\u009b\u202e") || strings.Contains(shown, "two\n") || !strings.Contains(shown, `caf\xe9`) {
		t.Errorf("not everything is escaped in %q", shown)
	}
	for lines := bufio.NewScanner(strings.NewReader(shell(t, dir, "dcar list --json a.dcar"))); lines.Scan(); {
		var entry jsonPath
		if err := json.Unmarshal(lines.Bytes(), &entry); err != nil {
			t.Fatal(err)
		}
		if entry.Base64 != nil {
			entry.Path = string(entry.Base64)
		}
		if !names[entry.Path] {
			t.Errorf("%q is listed", entry.Path)
		}
		delete(names, entry.Path)
	}
	if len(names) > 0 {
		t.Errorf("not listed: %v", names)
	}
}

func TestTheHintJoinsPartsInTheirOrder(t *testing.T) {
	for _, count := range []int{3, 1001} {
		script := fmt.Sprintf("for ((i = 1; i <= %d; i++)); do printf -v name a.%%03d $i; echo $i >$name; done; %s; seq %[1]d | cmp - a && echo same", count, joinCommand("a", count))
		if got := shell(t, t.TempDir(), script); got != "same\n" {
			t.Errorf("%d parts: %s", count, got)
		}
	}
}
