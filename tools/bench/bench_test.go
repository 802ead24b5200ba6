//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func newTestSet(t *testing.T) set {
	t.Helper()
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
	return s
}

const copyIn, copyOut = `cp "$SET/file" "$ARCHIVE"`, `mkdir "$SET" && cp "$ARCHIVE" "$SET/file"`

func TestAFailedToolDoesNotLoseTheRest(t *testing.T) {
	tools := []tool{
		{name: "crashes", pack: "echo oops >&2; false | cat"},
		{name: "lies", pack: copyIn, unpack: copyOut + ` && echo >>"$SET/file"`},
		{name: "copies", pack: copyIn, unpack: copyOut},
	}
	var rec record
	err := meter{scratch: t.TempDir(), runs: 2}.measureAll(t.Context(), []set{newTestSet(t)}, tools, &rec)
	if err == nil || !strings.Contains(err.Error(), "oops") || !strings.Contains(err.Error(), "lies on my set: the files did not") {
		t.Errorf("the error is %v", err)
	}
	if rs := rec.results; len(rs) != 1 || rs[0].tool != "copies" || rs[0].archive != 1500 || rs[0].unpack.memory == 0 {
		t.Errorf("the results are %+v", rs)
	}
}

func TestARunCarriesOnFromItsRecord(t *testing.T) {
	file, sets := filepath.Join(t.TempDir(), "run.tsv"), []set{newTestSet(t)}
	for i, step := range []struct {
		sizesOnly bool
		tool      tool
		results   int
	}{
		{true, tool{name: "a", pack: copyIn, unpack: "false"}, 1},
		{true, tool{name: "a", pack: "false"}, 1},
		{false, tool{name: "a", pack: copyIn, unpack: copyOut}, 2},
		{false, tool{name: "a", pack: "false"}, 2},
	} {
		rec, err := openRecord(file)
		if err != nil {
			t.Fatal(err)
		}
		m := meter{scratch: t.TempDir(), runs: 1, sizesOnly: step.sizesOnly}
		if err := m.measureAll(t.Context(), sets, []tool{step.tool}, rec); err != nil || len(rec.results) != step.results {
			t.Fatalf("step %d: %v, %+v", i, err, rec.results)
		}
	}
}

func TestReportTakesTimesFromOneRun(t *testing.T) {
	timed := func(set, tool string, archive int64, seconds float64) result {
		return result{set, tool, 8e6, archive, true, cost{seconds, 5 << 20}, cost{2 * seconds, 3 << 20}}
	}
	runs := []results{
		{timed("a", "slow", 1e6, 99)},
		{timed("a", ours, 2e6, 1), timed("a", reference, 3e6, 4), timed("b", ours, 4e6, 2), timed("b", reference, 5e6, 2)},
		{{set: "b", tool: "sized", original: 8e6, archive: 6e6}},
	}
	var out strings.Builder
	o := options{columns: "dcar; 7z-ppmd6; slow; sized", packPlot: filepath.Join(t.TempDir(), "plot.svg")}
	if err := report(o, runs, &out); err != nil {
		t.Fatal(err)
	}
	for _, row := range []string{
		"| a | 2.000 | 3.000 | **1.000** | |\n", "| all | **3.000** | 4.000 | | |\n",
		"| Set | dcar | 7z-ppmd6 |\n", "| all | 3.00 | 6.00 |\n| ÷ 7z-ppmd6 | 0.50 | 1.00 |\n", "| all | 5 / 3 | 5 / 3 |\n",
	} {
		if !strings.Contains(out.String(), row) {
			t.Errorf("no row %q in\n%s", row, &out)
		}
	}
	if svg, _ := os.ReadFile(o.packPlot); !strings.Contains(string(svg), ">7z-ppmd6<") || strings.Contains(string(svg), ">slow<") {
		t.Errorf("the plot must have just the tools of the last timed run:\n%s", svg)
	}
}

func TestUnknownPeer(t *testing.T) {
	if _, err := installedPeers("xz-9 rar"); err == nil || !strings.Contains(err.Error(), `"rar"`) {
		t.Errorf("the error is %v", err)
	}
}
