//go:build unix

package command_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// Follows docs/plugins.md as a reader would, in a module of its own.
func TestPluginsPage(t *testing.T) {
	clone, err := filepath.Abs("../../..")
	if err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(filepath.Join(clone, "docs/plugins.md"))
	if err != nil {
		t.Fatal(err)
	}
	script := "mkdir -p cmd/dcar\n"
	for _, block := range regexp.MustCompile("(?s)(?:`([^`\n]+)`:\n\n```go|```sh)\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		if file, text := block[1], block[2]; file != "" {
			script += "cat >" + file + " <<'END'\n" + text + "END\n"
		} else {
			script += strings.ReplaceAll(text, "../dcar", `"$0"`)
		}
	}
	// The stock program knows the codec only by its number.
	script += "go build -o stock github.com/antidictionary/dcar/cmd/dcar; ./stock list -l zeros.dcar; ./stock verify --quick zeros.dcar\n" +
		"./stock unpack zeros.dcar -C out || echo exit $?"

	cmd := exec.CommandContext(t.Context(), "sh", "-ec", script, clone)
	cmd.Dir = t.TempDir()
	cmd.Env = append(os.Environ(), "GOWORK=", "GOFLAGS=-buildvcs=false")
	out, err := cmd.CombinedOutput()
	for _, want := range []string{
		"ok  \texample.com/rle", "rle (number 256)", " rle      zeros", "OK, 1 file", " #256     zeros", "unknown codec number 256", "exit 1",
	} {
		if err != nil || !strings.Contains(string(out), want) {
			t.Fatalf("error %v; want %q in\n%s", err, want, out)
		}
	}
}
