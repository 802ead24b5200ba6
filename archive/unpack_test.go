package archive_test

import (
	"io/fs"
	"path/filepath"
	"testing"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

func unpack(t *testing.T, open opener, data []byte, dir string, opts archive.UnpackOptions) (*log, error) {
	warnings := &log{}
	_, err := open(data, warnings.options()).Unpack(t.Context(), dir, opts)
	return warnings, err
}

func TestExistingFiles(t *testing.T) {
	data := write(t, stored(4), files{"d/clash": "new", "d/clash-spanning": "new too", "d/free": "new"})
	before := files{"d/clash": "old", "d/clash-spanning": "old", "d/other": "old"}
	kept := files{"d/clash": "old", "d/clash-spanning": "old", "d/other": "old", "d/free": "new"}

	dir := plant(t, before)
	warnings, err := unpack(t, asFile, data, dir, archive.UnpackOptions{})
	wantError(t, err, archive.ErrIncomplete, fs.ErrExist)
	warnings.want(t, archive.WarnFailed, "d/clash", "d/clash-spanning")
	wantFiles(t, harvest(t, dir), kept)

	dir = plant(t, before)
	_, err = unpack(t, asFile, data, dir, archive.UnpackOptions{SkipExisting: true})
	check(t, err)
	wantFiles(t, harvest(t, dir), kept)

	_, err = unpack(t, asFile, data, dir, archive.UnpackOptions{Overwrite: true})
	check(t, err)
	wantFiles(t, harvest(t, dir), files{"d/clash": "new", "d/clash-spanning": "new too", "d/other": "old", "d/free": "new"})

	dir = plant(t, files{"d/free/inside": "old"})
	warnings, _ = unpack(t, asFile, data, dir, archive.UnpackOptions{Overwrite: true})
	warnings.want(t, archive.WarnFailed, "d/free")
}

func TestTwoEntriesWithOneName(t *testing.T) {
	data := write(t, stored(0), files{"a/name": "first", "b/name": "second", "top": "dropped"})
	for _, opts := range []archive.UnpackOptions{{}, {Overwrite: true}, {SkipExisting: true}} {
		dir := t.TempDir()
		opts.StripComponents = 1
		warnings, err := unpack(t, asFile, data, dir, opts)
		wantError(t, err, archive.ErrIncomplete)
		warnings.want(t, archive.WarnFailed, "b/name")
		wantFiles(t, harvest(t, dir), files{"name": "first"})
	}
}

func TestUnsafeNamesAreRefused(t *testing.T) {
	outer := plant(t, files{"kept": "outside"})
	absolute := filepath.ToSlash(outer) + "/absolute"
	data := craft(t, unitOf(storedBlock("1234"),
		format.Entry{Path: "../up", Length: 1},
		format.Entry{Path: absolute, Length: 1},
		format.Entry{Path: "a/../../round", Length: 1},
		format.Entry{Type: format.TypeDir, Path: ".."},
		format.Entry{Path: "d/safe", Length: 1, Mode: 0o644},
		format.Entry{Type: format.TypeHardLink, Path: "d/link", Target: "../kept"}))
	for strip, safe := range []string{"out/d/safe", "out/safe"} {
		warnings, err := unpack(t, asFile, data, filepath.Join(outer, "out"), archive.UnpackOptions{Overwrite: true, StripComponents: strip})
		wantError(t, err, archive.ErrIncomplete)
		warnings.want(t, archive.WarnFailed, "../up", absolute, "a/../../round", "..", "d/link")
		wantFiles(t, harvest(t, outer), files{"kept": "outside", "out/d/safe": "4", safe: "4"})
	}
}

func TestHardLinksWithoutTheirTarget(t *testing.T) {
	onlyLinks := archive.UnpackOptions{Selection: archive.Selection{Patterns: []string{"e"}}}
	bothWays(t, func(t *testing.T, open opener) {
		dir := t.TempDir()
		_, err := unpack(t, open, linked(t), dir, onlyLinks)
		check(t, err)
		wantFiles(t, harvest(t, dir), files{"e/hard": long, "e/hard2": long})
	})

	dir := plant(t, files{"d/long": "old"})
	noSymlink := archive.Selection{Exclude: []string{"soft"}}
	_, err := unpack(t, asFile, linked(t), dir, archive.UnpackOptions{Selection: noSymlink, SkipExisting: true})
	check(t, err)
	wantFiles(t, harvest(t, dir), files{"d/long": "old", "d/one": "one", "e/hard": long, "e/hard2": long})

	data := linked(t)
	warnings, err := unpack(t, asFile, flipped(data, recordsOf(t, data, format.KindBlock)[1].BodyOffset), t.TempDir(), archive.UnpackOptions{})
	wantError(t, err, archive.ErrDamaged)
	warnings.want(t, archive.WarnLost, "d/long", "e/hard", "e/hard2")
}

func TestHardLinksNeedAnEarlierTargetThatIsNoLink(t *testing.T) {
	data := craft(t, unitOf(storedBlock("x"),
		format.Entry{Type: format.TypeHardLink, Path: "early", Target: "file"},
		format.Entry{Path: "file", Length: 1, Mode: 0o644},
		format.Entry{Type: format.TypeHardLink, Path: "link", Target: "file"},
		format.Entry{Type: format.TypeHardLink, Path: "second", Target: "link"}))
	bothWays(t, func(t *testing.T, open opener) {
		dir := t.TempDir()
		warnings, _ := unpack(t, open, data, dir, archive.UnpackOptions{})
		warnings.want(t, archive.WarnFailed, "early", "second")
		wantFiles(t, harvest(t, dir), files{"file": "x", "link": "x"})
	})
}

func TestStrippingEverythingGetsANotice(t *testing.T) {
	data := write(t, stored(0), files{"a/b": "deep", "c": "shallow"})
	bothWays(t, func(t *testing.T, open opener) {
		for strip, notices := range [][]string{nil, nil, {""}} {
			warnings, err := unpack(t, open, data, t.TempDir(), archive.UnpackOptions{StripComponents: strip})
			check(t, err)
			warnings.want(t, archive.WarnNotice, notices...)
		}
	})
}
