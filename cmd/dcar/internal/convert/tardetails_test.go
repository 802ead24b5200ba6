package convert

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/user"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/peek"
)

// withBytes returns a tar file with other bytes in its first header, and that header's checksum mended.
func withBytes(data []byte, at int, with string) []byte {
	data = bytes.Clone(data)
	copy(data[at:], with)
	copy(data[148:], "        ")
	sum := 0
	for _, b := range data[:tarBlock] {
		sum += int(b)
	}
	copy(data[148:], fmt.Sprintf("%06o\x00", sum))
	return data
}

func headersOfTar(data []byte) (headers []*tar.Header) {
	for members := tar.NewReader(bytes.NewReader(data)); ; {
		h, err := members.Next()
		if errors.Is(err, io.EOF) {
			return headers
		}
		check(err)
		headers = append(headers, h)
	}
}

func TestWhatATarHeaderCanSay(t *testing.T) {
	a, folder := wholeMember('0', "a", "alpha"), strings.Repeat("d", 131)
	onlyA := map[string]string{"a": "alpha"}
	ustar := withBytes(withBytes(a, 257, "ustar\x0000"), 345, folder)
	symlink := withBytes(rawMember(tar.TypeSymlink, "link", 600, ""), 157, "a")
	for name, c := range map[string]struct {
		data      []byte
		files     map[string]string
		shortfall error
		words     []string
	}{
		"a prefix":                 {ustar, map[string]string{folder + "/a": "alpha"}, nil, nil},
		"a prefix and star's time": {withBytes(withBytes(ustar, 476, "1234"), 508, "tar\x00"), map[string]string{folder + "/a": "alpha"}, nil, nil},
		"a size in a record":       {slices.Concat(paxMember("size=00005"), rawMember('0', "a", 0, "alpha")), onlyA, nil, nil},
		"a size but no data":       {slices.Concat(symlink, a), map[string]string{"link": "", "a": "alpha"}, nil, nil},
		"a label":                  {slices.Concat(wholeMember(typeLabel, "tape", ""), a), onlyA, nil, []string{"label"}},
		"an unknown type":          {wholeMember('Q', "a", "alpha"), onlyA, nil, []string{"types of member that are not known"}},
		"a user's name":            {withBytes(a, 257, "ustar\x0000me"), onlyA, nil, []string{"names of users"}},
		"a huge owner":             {slices.Concat(paxMember("uid=4294967296"), a), onlyA, nil, []string{"out of range"}},
		"a bad record":             {slices.Concat(wholeMember('x', "pax", "99 path=b\n"), a), onlyA, archive.ErrDamaged, nil},
		"a size that overflows":    {slices.Concat(a, withBytes(wholeMember('0', "b", ""), 124, "\x80\x00\x00\x01"+strings.Repeat("\x00", 8))), onlyA, archive.ErrDamaged, nil},
		"a path that is too long": {
			slices.Concat(wholeMember(tar.TypeGNULongName, "", strings.Repeat("x", format.MaxPath+1)), a, a), onlyA, archive.ErrSkipped, []string{"x...: skipped"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			toDcar(t, bytes.NewReader(append(c.data, tarOf()...))).expect(t, c.files, c.shortfall, c.words...)
		})
	}
}

func TestAGlobalHeaderHoldsForAllThatFollows(t *testing.T) {
	global := item{Header: tar.Header{Typeflag: tar.TypeXGlobalHeader, PAXRecords: map[string]string{"uid": "77", "comment": "a commit"}}}
	o := toDcar(t, bytes.NewReader(tarOf(global, file("a", "alpha"), file("b", "beta"))))
	o.expect(t, twoFiles, nil, "global header")
	if list := entries(t, o.output); list[0].Owner.UID != 77 || list[1].Owner.UID != 77 || strings.Contains(o.warnings, "comment") {
		t.Errorf("got %+v, with the warnings %q", list, o.warnings)
	}
}

func TestTheOldSparseFormatOfGNU(t *testing.T) {
	pair := func(offset, length int) string { return fmt.Sprintf("%011o\x00%011o\x00", offset, length) }
	header := withBytes(rawMember(tar.TypeGNUSparse, "a", 5, "")[:tarBlock], 386, pair(0, 1)+pair(2, 1)+pair(4, 1)+pair(6, 1)+"\x01"+fmt.Sprintf("%011o", 1<<20))
	padded := func(text string) []byte { return append([]byte(text), make([]byte, tarBlock-len(text))...) }
	o := toDcar(t, bytes.NewReader(slices.Concat(header, padded(pair(8, 1)), padded("alpha"), tarOf())))
	o.expect(t, map[string]string{"a": "a\x00l\x00p\x00h\x00a" + strings.Repeat("\x00", 1<<20-9)}, nil)
	if len(o.output) > 1000 {
		t.Errorf("the holes are stored: %d bytes", len(o.output))
	}
}

func TestAMemberThatIsCutShortReplacesNoOther(t *testing.T) {
	data := slices.Concat(wholeMember('0', "a", "alpha"), rawMember('0', "a", 50_000, "the rest is missing"))
	toDcar(t, bytes.NewReader(data)).expect(t, map[string]string{"a": "alpha"}, archive.ErrDamaged)
}

func TestAFolderThatIsRenamedTakesItsFilesAlong(t *testing.T) {
	folder := item{Header: tar.Header{Name: "a/", Typeflag: tar.TypeDir}}
	toDcar(t, bytes.NewBuffer(tarOf(file("a", "alpha"), folder, file("a/b", "beta")))).
		expect(t, map[string]string{"a": "alpha", "a.~2~": "", "a.~2~/b": "beta"}, archive.ErrSkipped)
}

func TestKindsOfLossAreCountedUpToAPoint(t *testing.T) {
	var items []item
	for i := range 60 {
		items = append(items, item{Header: tar.Header{Name: fmt.Sprint(i), PAXRecords: map[string]string{fmt.Sprint("OTHER.key", i): "1"}}})
	}
	if o := toDcar(t, bytes.NewReader(tarOf(items...))); !strings.HasSuffix(o.warnings, "details of yet other kinds (50 and 9 more)\n") {
		t.Error(o.warnings)
	}
}

func TestTarNamesInACodePage(t *testing.T) {
	o := run(t, bytes.NewReader(append(wholeMember('0', "caf\xe9", "x"), tarOf()...)), Options{NameEncoding: must(ParseEncoding("latin1"))})
	o.expect(t, map[string]string{"café": "x"}, nil)
}

func TestACLsAsText(t *testing.T) {
	rule := func(tag, rights byte, id string) string { return string([]byte{tag, 0, rights, 0}) + id }
	const anyone, seven = "\xff\xff\xff\xff", "\x07\x00\x00\x00"
	for text, want := range map[string]string{
		"user:7:r-x":              aclVersion + rule(2, 5, seven),
		"user:no such name:rw-:7": aclVersion + rule(2, 6, seven),
		"other:r--":               aclVersion + rule(32, 4, anyone),
		"user":                    "",
		"guest::r--":              "",
		"user::rwq":               "",
		"group:no such name:r--":  "",
	} {
		list, complete := xattrsOf(map[string]string{"SCHILY.acl.default": text})
		if complete != (want != "") || complete && list[0].Value != want {
			t.Errorf("%q gives %q, complete: %v", text, list, complete)
		}
	}
	// What is no ACL, in spite of its name, goes on as the bytes that it is.
	for _, value := range []string{"junk", aclVersion + rule(3, 0, anyone)} {
		records := map[string]string{}
		if addXattrRecords(records, []format.Xattr{{Name: accessACL, Value: value}}); records[schilyXattr+accessACL] != value {
			t.Errorf("%q gives %q", value, records)
		}
	}
	o := run(t, bytes.NewReader(slices.Concat(paxMember("SCHILY.acl.access=junk"), wholeMember('0', "a", ""), tarOf())), Options{Xattrs: true})
	o.expect(t, map[string]string{"a": ""}, nil, "malformed attributes")
}

func TestAGroupOfThisSystemIsKnownByName(t *testing.T) {
	group, err := user.LookupGroupId(strconv.Itoa(os.Getgid()))
	if err != nil {
		t.Skip(err)
	}
	if rule, ok := parseACLRule([]string{"group", group.Name, "r--"}); !ok || int(rule.ID) != os.Getgid() {
		t.Errorf("%s gives %+v", group.Name, rule)
	}
}

func TestACLsOfSolaris(t *testing.T) {
	got := solarisACLRecords("1000003\x00user::rw-,defaultuser::r--,default:other:---")
	if got["SCHILY.acl.access"] != "user::rw-" || got["SCHILY.acl.default"] != "user::r--,other:---" {
		t.Errorf("got %q", got)
	}
	if got := solarisACLRecords("3000001\x00owner@:rwx::allow"); got[nfs4Record] == "" {
		t.Errorf("got %q", got)
	}
}

// bsdtar writes each attribute twice, and only its own record can hold any name.
func TestOfTwoRecordsForAnAttributeThatOfLibarchiveCounts(t *testing.T) {
	list, _ := xattrsOf(map[string]string{libarchiveXattr + "user.a%20b": "MQ", schilyXattr + "user.a%20b": "1"})
	if !slices.Equal(list, []format.Xattr{{Name: "user.a b", Value: "1"}}) {
		t.Errorf("got %q", list)
	}
}

func TestOptionsShapeATarThatIsWritten(t *testing.T) {
	in := tarOf(item{Header: tar.Header{Name: "caf\xe9", Mode: 0o6750, Uid: 12, ModTime: time.Unix(2000, 0), Format: tar.FormatGNU}})
	h := headersOfTar(toTar(t, bytes.NewReader(in)).output)[0]
	if h.Mode != 0o6750 || h.Uid != 12 || h.ModTime.Unix() != 2000 || h.PAXRecords["hdrcharset"] != "BINARY" {
		t.Errorf("got %+v", h)
	}
	options := Options{Target: ToTar, WriteOptions: archive.WriteOptions{NoOwner: true, ModTime: time.Unix(1000, 0)}}
	if h := headersOfTar(run(t, bytes.NewReader(toDcar(t, bytes.NewReader(in)).output), options).output)[0]; h.Uid != 0 || h.ModTime.Unix() != 1000 {
		t.Errorf("got %+v", h)
	}
}

func TestOnlyAFileWithHolesIsWrittenAsSparse(t *testing.T) {
	data := strings.Repeat("x", 40*page)
	out := run(t, bytes.NewReader(tarOf(file("dense", data), file("café", data+strings.Repeat("\x00", page)))), Options{Target: ToTar, Sparse: true}).output
	if bytes.Contains(out, []byte("GNUSparseFile.0/dense")) || !bytes.Contains(out, []byte("GNUSparseFile.0/caf_\x00")) {
		t.Error("the dense file has a stand-in name, or the other's is not in ASCII")
	}
	if !bytes.Contains(out, fmt.Appendf(nil, "2\n0\n%d\n", len(data))) {
		t.Error("the data is not listed as one run")
	}
}

func TestAFailureLeavesNoEndMark(t *testing.T) {
	// What is written up to the failure nearly fills the buffer, so that an end would start to show.
	for target, items := range map[Target][]item{
		ToTar: {file("a", strings.Repeat("x", bufferSize-2*tarBlock))},
		ToZip: {file(strings.Repeat("a", 30_000), ""), file(strings.Repeat("b", 30_000), ""), file(strings.Repeat("c", 30_000), "")},
	} {
		in := tarOf(items...)
		failing := io.MultiReader(bytes.NewReader(in[:len(in)-2*tarBlock]), iotest.ErrReader(&fs.PathError{Err: fs.ErrPermission}))
		if o := run(t, failing, Options{Target: target}); !o.failed || bytes.HasSuffix(o.output, zeros[:tarBlock]) || bytes.Contains(o.output, []byte(centralMark)) {
			t.Errorf("target %d looks whole, or did not fail: %v", target, o.err)
		}
	}
}

func TestListingACompressedFileIsAStageOfItsOwn(t *testing.T) {
	in, listed := gzipped(tarOf(file("a", "alpha"))), int64(0)
	run(t, bytes.NewReader(in), Options{BeginStage: func(string, int64) func(int64) { return func(done int64) { listed = done } }})
	if listed != int64(len(in)) {
		t.Errorf("it got to byte %d of %d", listed, len(in))
	}
}

func TestSourcesAreDescribed(t *testing.T) {
	for want, data := range map[string][]byte{
		"a tar file":                      tarOf(),
		"a tar file compressed with gzip": gzipped(tarOf()),
		"a file compressed with gzip":     gzipped([]byte("text")),
		"a file of an unknown kind":       []byte("text"),
	} {
		if source := must(Open(bytes.NewReader(data), 1<<20)); source.String() != want || source.Kind == nil && source.Command() != "" {
			t.Errorf("got %v, want %s", source, want)
		}
	}
	cut := gzipped([]byte("text"))
	if _, err := Open(bytes.NewReader(cut[:len(cut)-5]), 1<<20); !errors.Is(err, archive.ErrDamaged) {
		t.Errorf("a short file that is cut gives %v", err)
	}
}

func TestValuesOfOptions(t *testing.T) {
	for _, prefix := range []string{"/top", "../up"} {
		if _, err := ParsePrefix(prefix); err == nil {
			t.Errorf("%s is taken for a prefix", prefix)
		}
	}
	if _, err := ParseEncoding("cp1252"); err != nil {
		t.Error(err)
	}
	if target, ok := TargetOf("A.TGZ.age"); target != ToTarGzip || !ok {
		t.Errorf("the target is %d", target)
	}
	if options := (&Options{Target: ToTar}); !options.WantsPreview([]byte("MZ, which may unpack itself")) || options.WantsPreview([]byte(format.Magic)) {
		t.Error("a program in a pipe is not held, or a dcar archive is for nothing")
	}
}

func TestALayerThatCannotBeReadNamesItsProgram(t *testing.T) {
	needsDictionary := "\x28\xb5\x2f\xfd\x21\x07\x05\x2b\x00\x00a"
	o := toDcar(t, bytes.NewBuffer(append(gzipped(slices.Repeat(wholeMember('0', "a", "alpha"), 9)), needsDictionary...)))
	if o.err == nil || !strings.Contains(o.err.Error(), "pipe it through") {
		t.Error(o.err)
	}
}

func TestADcarArchiveIsNotTakenForATar(t *testing.T) {
	if kind := KindOf(withBytes(wholeMember('0', "a", ""), 0, format.Magic)); kind != nil {
		t.Errorf("it is taken for %s", kind.Name)
	}
	wiped := must(Open(bytes.NewReader(append(make([]byte, 2*page), "records"...)), 1<<20))
	if wiped.Kind != nil || peek.Section(wiped.Content()) == nil {
		t.Errorf("one whose start is wiped is %v, or has lost its random access", wiped)
	}
}

func TestAPreviewOfAPlainTarReadsNoContent(t *testing.T) {
	data := tarOf(file("a", strings.Repeat("x", bufferSize)), file("b", "beta"))
	source := must(Open(io.NewSectionReader(failingFile{bytes.NewReader(data), bufferSize / 2}, 0, int64(len(data))), 1<<20))
	var paths []string
	err := (&tarDirectory{&conversion{ledger: &ledger{}, source: source}}).preview(func(m member) error {
		paths = append(paths, m.Path)
		return nil
	})
	if err != nil || !slices.Equal(paths, []string{"a", "b"}) {
		t.Errorf("got %q and %v", paths, err)
	}
}
