package archive_test

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
)

func TestEveryFlipAndCutIsFound(t *testing.T) {
	for _, codec := range codecs.All() {
		name := codec.Info().Name
		if codec.Info().Number >= codecs.FirstThirdParty {
			continue
		}
		data := write(t, archive.WriteOptions{Codec: name}, files{"f": strings.Repeat("0100", 25)})
		wantFiles(t, codecsOf(t, data), files{"f": name})
		// A record's checksum comes before its codec, so for all but one codec a bit of each byte is enough.
		step := 7
		if name == "store" {
			step = 1
		}
		for bit := 0; bit < 8*len(data); bit += step {
			damaged := slices.Clone(data)
			damaged[bit/8] ^= 1 << (bit % 8)
			wantError(t, verify(t, asFile(damaged, archive.Options{}), false), archive.ErrDamaged)
			if name == "store" {
				wantError(t, verify(t, asFile(damaged, archive.Options{}), true), archive.ErrDamaged)
			}
		}
		for n := 1; n < len(data); n++ {
			wantError(t, verify(t, asFile(data[:n], archive.Options{}), false), archive.ErrTruncated)
			wantError(t, verify(t, asPipe(data[:n], archive.Options{}), true), archive.ErrTruncated)
		}
	}
}

// rescue reads a damaged archive, checks that all that comes out is right, and
// returns the paths that do not.
func rescue(t *testing.T, open opener, data []byte, content files) (missing []string, warnings *log) {
	t.Helper()
	warnings = &log{}
	got, err := walk(t, open(data, warnings.options()))
	wantError(t, err, archive.ErrDamaged)
	for _, path := range content.paths() {
		if _, ok := got[path]; !ok {
			missing = append(missing, path)
		}
	}
	sound := maps.Clone(content)
	maps.DeleteFunc(sound, func(path, _ string) bool { return slices.Contains(missing, path) })
	wantFiles(t, got, sound)
	return missing, warnings
}

func (l *log) covers(offset int64) bool {
	return slices.ContainsFunc(*l, func(w archive.Warning) bool {
		damage, ok := errors.AsType[*archive.DamageError](w.Err)
		return ok && damage.Start <= offset && offset <= damage.End
	})
}

func TestOneBadByteLosesOneBlock(t *testing.T) {
	content := numbered(40, 10)
	data := write(t, stored(20), content)
	catalogs, blocks := recordsOf(t, data, format.KindCatalog), recordsOf(t, data, format.KindBlock)
	if len(blocks) != 20 {
		t.Fatalf("%d blocks", len(blocks))
	}
	for at := range int64(len(data)) {
		i := slices.IndexFunc(blocks, func(block records.Record) bool { return at < block.End() })
		if i > 1 && i < 19 && at%7 != 0 {
			continue // the middle is much the same
		}
		var held, named []string
		if i >= 0 && at >= catalogs[i].Offset {
			held = content.paths()[2*i:][:2]
			if at >= blocks[i].Offset {
				named = held
			}
		}
		for fault, damaged := range map[string][]byte{"flipped": flipped(data, at), "missing": slices.Delete(slices.Clone(data), int(at), int(at)+1)} {
			missing, warnings := rescue(t, asPipe, damaged, content)
			// Where the next byte is the same, it is that one which seems to be missing.
			sure := fault == "flipped" || at+1 < int64(len(data)) && data[at] != data[at+1]
			if len(missing) > 2 || sure && (!slices.Equal(missing, held) || !slices.Equal(warnings.paths(archive.WarnLost), named) || !warnings.covers(at)) {
				t.Fatalf("byte %d %s: lost %q, with the warnings %q", at, fault, missing, *warnings)
			}
		}
	}
}

func TestRescueWithoutTheEnds(t *testing.T) {
	content := numbered(6, 500)
	data := write(t, stored(500), content)
	blocks := recordsOf(t, data, format.KindBlock)
	bothWays(t, func(t *testing.T, open opener) {
		cut := data[blocks[0].Offset+9 : blocks[5].End()-9]
		missing, warnings := rescue(t, open, cut, content)
		if warnings.want(t, archive.WarnLost, "f005"); !slices.Equal(missing, []string{"f000", "f005"}) {
			t.Errorf("lost %q", missing)
		}
		entries, err := list(t, open(cut, archive.Options{}))
		if wantError(t, err, archive.ErrTruncated); len(entries) != 4 {
			t.Errorf("listed %d", len(entries))
		}
		if missing, warnings := rescue(t, open, data[blocks[0].Offset:], content); len(missing) != 1 || !warnings.covers(500) {
			t.Errorf("from a block's first byte on: lost %q, with the warnings %q", missing, *warnings)
		}
		var out strings.Builder
		if wantError(t, open(cut, archive.Options{}).Cat(t.Context(), &out, "f003"), archive.ErrDamaged); out.String() != content["f003"] {
			t.Error("Cat gives other bytes")
		}
	})
}

func TestWholeRecordsMissingOrRepeated(t *testing.T) {
	content := numbered(3, 50)
	data := write(t, stored(50), content)
	catalogs := recordsOf(t, data, format.KindCatalog)
	start, end := catalogs[1].Offset, catalogs[2].Offset
	if missing, _ := rescue(t, asFile, slices.Concat(data[:start], data[end:]), content); !slices.Equal(missing, []string{"f001"}) {
		t.Errorf("lost %q", missing)
	}
	if missing, _ := rescue(t, asFile, slices.Concat(data[:end], data[start:]), content); missing != nil {
		t.Errorf("lost %q", missing)
	}
}

func TestListGoesOnPastABadCatalog(t *testing.T) {
	data := write(t, stored(50), numbered(3, 50))
	catalog := recordsOf(t, data, format.KindCatalog)[1]
	for _, at := range []int64{catalog.Offset, catalog.BodyOffset} {
		var warnings log
		entries, err := list(t, asFile(flipped(data, at), warnings.options()))
		if wantError(t, err, archive.ErrDamaged); len(entries) != 2 || !warnings.covers(at) {
			t.Errorf("listed %v, with the warnings %q", entries, warnings)
		}
	}
}

func TestAnInnerArchiveFoolsNoScan(t *testing.T) {
	inner := write(t, stored(20), files{"inner1": "not of the outer archive", "inner2": "nor this"})
	content := files{"a": "first", "b.dcar": string(inner), "c": "last"}
	data := write(t, archive.WriteOptions{Codec: "store", NoSolid: true}, content)
	holder := recordsOf(t, data, format.KindBlock)[1]
	for at := holder.Offset; at < holder.End(); at++ {
		for _, damaged := range [][]byte{flipped(data, at), data[at:], data[:at], slices.Concat(data[:holder.Offset], data[at+1:])} {
			rescue(t, asFile, damaged, content)
		}
	}
	got, err := walk(t, asFile(data, archive.Options{}))
	check(t, err)
	wantFiles(t, got, content)
}

func TestASpanningFileIsWholeOrAbsent(t *testing.T) {
	content := files{"a": "before", "b": noise(1, 400), "c": noise(2, 100)}
	data := write(t, stored(100), content)
	catalogs, blocks := recordsOf(t, data, format.KindCatalog), recordsOf(t, data, format.KindBlock)
	bothWays(t, func(t *testing.T, open opener) {
		for _, record := range slices.Concat(catalogs[1:5], blocks[1:5]) {
			for _, quick := range []bool{false, true} {
				var warnings log
				wantError(t, verify(t, open(flipped(data, record.BodyOffset), warnings.options()), quick), archive.ErrDamaged)
				warnings.want(t, archive.WarnLost, "b")
			}
			dir := t.TempDir()
			_, err := open(flipped(data, record.BodyOffset), archive.Options{}).Unpack(t.Context(), dir, archive.UnpackOptions{})
			wantError(t, err, archive.ErrDamaged)
			wantFiles(t, harvest(t, dir), files{"a": "before", "c": content["c"]})
		}
	})
}

// badDisk cannot read its second sector.
type badDisk struct{ *bytes.Reader }

func (d badDisk) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 2*format.Sector && offset+int64(len(p)) > format.Sector {
		return 0, syscall.EIO
	}
	return d.Reader.ReadAt(p, offset)
}

func TestAnUnreadableSectorIsDamage(t *testing.T) {
	data := write(t, archive.WriteOptions{Codec: "store", BlockSize: 10_000, Recovery: 5}, numbered(3, 10_000))
	r := archive.NewReader(badDisk{bytes.NewReader(data)}, archive.Options{})
	got, err := walk(t, r)
	if wantError(t, err, archive.ErrDamaged); !slices.Equal(got.paths(), []string{"f001", "f002"}) {
		t.Errorf("rescued %q", got.paths())
	}
	wantRepaired(t, r, data)
}

func wantRepaired(t *testing.T, r *archive.Reader, original []byte) {
	t.Helper()
	out := bytes.NewBuffer(make([]byte, 0, len(original)))
	if report, err := r.Repair(t.Context(), out); err != nil || !report.Damaged || !bytes.Equal(out.Bytes(), original) {
		t.Fatalf("not repaired: %+v, %v", report, err)
	}
}

func wantRecovery(t *testing.T, r *archive.Reader, want archive.Recovery) {
	t.Helper()
	if report, err := r.Verify(t.Context(), archive.VerifyOptions{Quick: true}); report.Recovery != want {
		t.Fatalf("recovery is %v, want %v; error: %v", report.Recovery, want, err)
	}
}

func TestRepairTwentyMegabytes(t *testing.T) {
	const size = 20_000_000
	content, opts := numbered(20, size/20), stored(size/20)
	opts.Recovery = 5
	data := write(t, opts, content)
	if cost := float64(len(data))/size - 1; cost < 0.05 || cost >= 0.06 {
		t.Errorf("recovery costs %.2f%%", 100*cost)
	}
	wantRecovery(t, asFile(data, archive.Options{}), archive.RecoveryPresent)

	sectors := (len(data) + format.Sector - 1) / format.Sector
	scattered := slices.Clone(data)
	for _, i := range append(rand.New(rand.NewPCG(1, 1)).Perm(sectors)[:sectors/100], 0, sectors-1) {
		clear(scattered[i*format.Sector : min(len(data), (i+1)*format.Sector)])
	}
	wantRecovery(t, asFile(scattered, archive.Options{}), archive.RecoverySufficient)
	wantRepaired(t, asFile(scattered, archive.Options{}), data)

	burst := func(start, percent int) []byte {
		damaged := slices.Clone(data)
		clear(damaged[start:][:len(data)*percent/100])
		return damaged
	}
	for _, start := range []int{0, size - size/100, len(data) - len(data)*3/100} {
		wantRepaired(t, asFile(burst(start, 3), archive.Options{}), data)
	}

	hopeless := burst(size/2+1000, 6)
	wantRecovery(t, asFile(hopeless, archive.Options{}), archive.RecoveryInsufficient)
	if missing, _ := rescue(t, asFile, hopeless, content); len(missing) > 3 {
		t.Errorf("lost %q", missing)
	}
}

func TestRepairTheSmallestArchive(t *testing.T) {
	data := write(t, archive.WriteOptions{Recovery: 1}, files{"f": "x" + format.Sync})
	for at := int64(0); at < int64(len(data)); at += 1 + at%211 {
		wantRepaired(t, asFile(flipped(data, at), archive.Options{}), data)
	}
	wantRecovery(t, asPipe(data[9:], archive.Options{}), archive.RecoveryPresent)
	wantRepaired(t, asPipe(data[9:len(data)-1], archive.Options{}), data)
	wantRepaired(t, asFile(append(slices.Clone(data), "junk"...), archive.Options{}), data)
}

func TestRepairFile(t *testing.T) {
	plain := write(t, stored(0), files{"f": "x"})
	dir := plant(t, files{"old": "old"})
	_, err := asFile(plain, archive.Options{}).RepairFile(t.Context(), dir+"/old", false)
	wantError(t, err, fs.ErrExist)
	_, err = asFile(flipped(plain, 50), archive.Options{}).RepairFile(t.Context(), dir+"/old", true)
	wantError(t, err, archive.ErrUnrepairable, archive.ErrDamaged)
	wantRecovery(t, asFile(flipped(plain, 50), archive.Options{}), archive.RecoveryNone)
	if report, err := asFile(plain, archive.Options{}).RepairFile(t.Context(), dir+"/copy", false); err != nil || report.Damaged {
		t.Errorf("a sound archive: %+v, %v", report, err)
	}
	wantFiles(t, harvest(t, dir), files{"old": "old", "copy": string(plain)})
}
