package archive_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/archive"
)

func TestEveryOperationReadsAPatternAlike(t *testing.T) {
	content := files{"p/build/o": "1", "p/bin/build": "2", "p/K/view": "3", "p/[KU]/view": "4", "p/a.c": "5", "p/{a,b}.c": "6", "p/[x": "7"}
	dir := plant(t, content)
	data := packAll(t, dir, stored(0))
	for pattern, want := range map[string][]string{
		"**/build/":   {"p/build/o"},
		"**/build/**": {"p/build/o"},
		"[b]uild/":    {"p/build/o"},
		"p/[KU]/view": {"p/[KU]/view"},
		"[KU]":        {"p/[KU]/view"},
		"[KV]":        {"p/K/view"},
		"{a,b}.c":     {"p/{a,b}.c"},
		"{a,z}.c":     {"p/a.c"},
		"p/[x":        {"p/[x"},
	} {
		taken, rest := files{}, maps.Clone(content)
		for _, path := range want {
			taken[path] = content[path]
			delete(rest, path)
		}
		bothWays(t, func(t *testing.T, open opener) {
			got, err := walk(t, open(data, archive.Options{}), pattern)
			check(t, err)
			wantFiles(t, got, taken)
			out := t.TempDir()
			_, err = unpack(t, open, data, out, archive.UnpackOptions{Selection: archive.Selection{Exclude: []string{pattern}}})
			check(t, err)
			wantFiles(t, harvest(t, out), rest)
		})
		packed, err := pack(t, archive.PackOptions{WriteOptions: stored(0), Dir: dir, Exclude: []string{pattern}}, "p")
		check(t, err)
		got, _ := walk(t, asFile(packed, archive.Options{}))
		wantFiles(t, got, rest)

		var ruled []string
		opts := archive.WriteOptions{Codec: "store", CodecFor: []archive.CodecRule{{Pattern: pattern, Codec: "extended"}}}
		opts.Visit = func(e archive.Entry) {
			if e.Codec == "extended" {
				ruled = append(ruled, e.Path)
			}
		}
		if packAll(t, dir, opts); !slices.Equal(ruled, want) {
			t.Errorf("the rule %q takes %q", pattern, ruled)
		}
	}
}

func TestListsAsPeopleSaveThem(t *testing.T) {
	for _, list := range []string{
		"a b\rcé\r", "a b\r\n\ufeffcé\r\n\x1a", "a\x00 \x00b\x00\r\x00\n\x00c\x00\xe9\x00", "\x00a\x00 \x00b\x00\n\x00c\x00\xe9",
		"\xff\xfe\x00\x00a\x00\x00\x00 \x00\x00\x00b\x00\x00\x00\n\x00\x00\x00c\x00\x00\x00\xe9\x00\x00\x00",
	} {
		if got, err := archive.ReadPaths(strings.NewReader(list), '\n'); err != nil || !slices.Equal(got, []string{"a b", "cé"}) {
			t.Errorf("%q: %q, %v", list, got, err)
		}
	}
	got, err := archive.ReadPatterns(strings.NewReader("\ufeff# build output\r\n *.o \t\r\n \n#*#\n\"a b\"\nc\\ \n###\n"))
	if err != nil || !slices.Equal(got, []string{"*.o", "#*#", "a b", `c\ `}) {
		t.Errorf("%q, %v", got, err)
	}
}

func TestADryRunForetellsTheUnpack(t *testing.T) {
	data := packAll(t, plant(t, files{"d/clash": "new", "d/free": "new", "e/f": "new", "g": noise(1, 250)}), stored(100))
	before := files{"d/clash": "old", "e": "old", "g/inside": "old"}
	for _, opts := range []archive.UnpackOptions{{}, {Overwrite: true}, {SkipExisting: true}, {StripComponents: 1}} {
		var told [2][]string
		dir := plant(t, before)
		for i := range told {
			opts.DryRun = i == 0
			_, _ = asPipe(data, archive.Options{
				Visit: func(e archive.Entry) { told[i] = append(told[i], e.Path) },
				Warn:  func(w archive.Warning) { told[i] = append(told[i], w.String()) },
			}).Unpack(t.Context(), dir, opts)
			if opts.DryRun {
				wantFiles(t, harvest(t, dir), before)
			}
		}
		if !slices.Equal(told[0], told[1]) || len(told[0]) == 0 {
			t.Errorf("%+v: foretold %q, and then came %q", opts, told[0], told[1])
		}
	}
}

func TestAnExactPathDoesNotTakeItsTwin(t *testing.T) {
	const composed, decomposed = "caf\u00e9", "cafe\u0301"
	content := files{composed: "1", decomposed: "2", "d/" + composed + "/in": "3", "d/" + decomposed + "/in": "4", "only/" + composed: "5"}
	data := write(t, stored(0), content)
	for pattern, path := range map[string]string{
		composed: composed, decomposed: decomposed, "d/" + composed: "d/" + composed + "/in", "only/" + decomposed: "only/" + composed,
	} {
		bothWays(t, func(t *testing.T, open opener) {
			got, err := walk(t, open(data, archive.Options{}), pattern)
			check(t, err)
			wantFiles(t, got, files{path: content[path]})
		})
		name, rest := onDisk(t, data), maps.Clone(content)
		delete(rest, path)
		check(t, remove(t, name, pattern))
		wantArchive(t, name, rest)
	}
}
