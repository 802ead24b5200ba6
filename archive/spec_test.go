package archive_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

var dumpLine = regexp.MustCompile(`(?m)^ *(\d+) \| ([0-9a-f]{2}(?: [0-9a-f]{2})*) +\|`)

func TestHexDumpInTheSpecification(t *testing.T) {
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, archive.WriteOptions{Codec: "store", ModTime: time.Unix(1_700_000_000, 0)})
	check(t, err)
	check(t, w.Add(archive.Entry{Path: "d", Type: archive.TypeDir, Mode: 0o755}, nil))
	check(t, w.Add(archive.Entry{Path: "d/hi", Mode: 0o644}, strings.NewReader("hello\n")))
	check(t, w.Close())

	page, err := os.ReadFile("../spec/format.md")
	check(t, err)
	var dump []byte
	for _, line := range dumpLine.FindAllStringSubmatch(string(page), -1) {
		if line[1] != fmt.Sprint(len(dump)) {
			t.Errorf("the line for offset %d says %s", len(dump), line[1])
		}
		dump, err = hex.AppendDecode(dump, []byte(strings.ReplaceAll(line[2], " ", "")))
		check(t, err)
	}
	// The dump leaves out the record of how it was packed, which moves the others.
	for _, kind := range []format.Kind{format.KindCatalog, format.KindBlock} {
		want, got := recordsOf(t, dump, kind)[0], recordsOf(t, out.Bytes(), kind)[0]
		if !bytes.Equal(dump[want.BodyOffset:want.End()], out.Bytes()[got.BodyOffset:got.End()]) {
			t.Errorf("the dump is\n% x\nbut the archive is\n% x", dump, out.Bytes())
		}
	}
	got, err := walk(t, asPipe(dump, archive.Options{}))
	check(t, err)
	wantFiles(t, got, files{"d/hi": "hello\n"})
}
