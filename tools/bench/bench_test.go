//go:build unix

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestAFailedToolDoesNotLoseTheRest(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "my set")
	if err := os.Mkdir(folder, 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(folder, "file"), make([]byte, 1500), 0o600); err != nil {
		t.Fatal(err)
	}
	s, err := newSet(folder)
	if err != nil {
		t.Fatal(err)
	}
	const pack, unpack = `cp "$SET/file" "$ARCHIVE"`, `mkdir "$SET" && cp "$ARCHIVE" "$SET/file"`
	tools := []tool{
		{name: reference, pack: pack, unpack: unpack},
		{name: "crashes", pack: "echo oops >&2; false | cat"},
		{name: "lies", pack: pack, unpack: unpack + ` && echo >>"$SET/file"`},
		{name: "copies", pack: pack, unpack: unpack},
	}
	var out strings.Builder
	totals, err := meter{scratch: t.TempDir(), runs: 2}.compare(t.Context(), []set{s, s}, tools, &out)
	if err == nil || !strings.Contains(err.Error(), "oops") || !strings.Contains(err.Error(), "lies on my set: the files did not") {
		t.Errorf("the error is %v", err)
	}
	for _, row := range []string{
		`my set | 7z-ppmd6 | 1,500 | 8.000 | \S+ | \S+ | 1.00 | 1.00 | [1-9]`, `my set | crashes | failed`,
		`my set | lies | failed`, `total | copies | 3,000 | 8.000 |`,
	} {
		if !regexp.MustCompile(strings.ReplaceAll(row, "|", `\|`)).MatchString(out.String()) {
			t.Errorf("no row %s in\n%s", row, &out)
		}
	}
	file := filepath.Join(t.TempDir(), "plot.svg")
	if err := writePlot(file, "pack", totals, func(r result) cost { return r.pack }); err != nil {
		t.Fatal(err)
	}
	if svg, _ := os.ReadFile(file); !strings.Contains(string(svg), ">copies<") || strings.Contains(string(svg), ">lies<") {
		t.Errorf("the plot must have just the tools that worked:\n%s", svg)
	}
}

func TestUnknownPeer(t *testing.T) {
	if _, err := chooseTools(options{peers: "xz-9 rar"}); err == nil || !strings.Contains(err.Error(), `"rar"`) {
		t.Errorf("the error is %v", err)
	}
}
