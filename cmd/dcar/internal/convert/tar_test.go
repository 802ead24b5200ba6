package convert

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

// rawMember returns one of any type, and with any size in its header, which package tar would not write.
func rawMember(kind byte, name string, size int, data string) []byte {
	block := make([]byte, tarBlock)
	copy(block, name)
	copy(block[124:], fmt.Sprintf("%011o\x00%011o\x00        %c", size, 0, kind))
	sum := 0
	for _, b := range block {
		sum += int(b)
	}
	copy(block[148:], fmt.Sprintf("%06o\x00", sum))
	return slices.Concat(block, []byte(data), make([]byte, -len(data)&(tarBlock-1)))
}

func wholeMember(kind byte, name, data string) []byte { return rawMember(kind, name, len(data), data) }

// paxMember takes records of 7 to 95 bytes.
func paxMember(records ...string) []byte {
	text := ""
	for _, record := range records {
		text += fmt.Sprintf("%d %s\n", len(record)+4, record)
	}
	return wholeMember('x', "pax", text)
}

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(w.Write(data))
	check(w.Close())
	return out.Bytes()
}

// filesOfTar reads with package tar.
func filesOfTar(r io.Reader) map[string]string {
	files, members := map[string]string{}, tar.NewReader(r)
	for {
		h, err := members.Next()
		if errors.Is(err, io.EOF) {
			return files
		}
		check(err)
		files[h.Name] = string(must(io.ReadAll(members))) + h.Linkname
	}
}

func TestAMemberIsNotLostToAFaultAfterIt(t *testing.T) {
	whole := tarOf(file("a", "alpha"), file("b", "beta"), file("c", strings.Repeat("gamma", 200)))
	for name, data := range map[string][]byte{
		"no end mark":     whole[:4*tarBlock],
		"cut in a header": whole[:4*tarBlock+100],
		"cut in data":     whole[:5*tarBlock+100],
		"a bad header":    patched(whole, "c\x00\x00", 0, 'C'),
		"a bad stream":    append(gzipped(whole[:4*tarBlock]), "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x00\xff\xff"...),
	} {
		t.Run(name, func(t *testing.T) {
			toDcar(t, bytes.NewReader(data)).expect(t, twoFiles, archive.ErrDamaged)
			toDcar(t, bytes.NewBuffer(gzipped(data))).expect(t, twoFiles, archive.ErrDamaged)
		})
	}
	if o := toDcar(t, bytes.NewReader(whole[:tarBlock+1])); !o.failed {
		t.Error("there is output though nothing was saved")
	}
}

func TestALaterVersionWinsInACompressedFile(t *testing.T) {
	data := gzipped(tarOf(file("a", "old"), file("b", "a file"), file("a", "new"), file("b/", ""), file("b/inner", "text")))
	toDcar(t, bytes.NewReader(data)).expect(t, map[string]string{"a": "new", "b": "", "b/inner": "text"}, nil)
}

func TestTheTopFolder(t *testing.T) {
	top := file("./", "")
	top.Mode = 0o700
	data := tarOf(top, file("./a", "text"), link("./b", "./a"))
	toDcar(t, bytes.NewReader(data)).expect(t, map[string]string{"a": "text", "b": "text"}, nil, `"./"`)
	o := run(t, bytes.NewReader(data), Options{Prefix: "week/1"})
	o.expect(t, map[string]string{"week/1": "", "week/1/a": "text", "week/1/b": "text"}, nil)
	if mode := entries(t, o.output)[0].Mode; mode != 0o700 {
		t.Errorf("its mode is %v", mode)
	}
}

func TestDetailsOfOtherSystems(t *testing.T) {
	data := slices.Concat(
		wholeMember(typeSolarisACL, "a", "1000004\x00user::rw-,group::r--,mask:rw-,other:---\x00"), wholeMember('0', "a", "alpha"),
		paxMember("RHT.security.selinux=user_u:object_r:etc_t", "SCHILY.acl.ace=owner@:rwx::allow"), wholeMember('0', "b", "beta"),
		wholeMember(typeDumpedDir, "dir/", "Nold\x00\x00"), tarOf())
	want := map[string]string{"a": "alpha", "b": "beta", "dir": ""}
	toDcar(t, bytes.NewReader(data)).expect(t, want, nil, "ACLs, without --xattrs (a and 1 more)", "NFSv4", "incremental")

	got := map[string][]format.Xattr{}
	r := archive.NewReader(bytes.NewReader(run(t, bytes.NewReader(data), Options{Xattrs: true}).output), archive.Options{})
	check(r.WalkXattrs(t.Context(), archive.Selection{}, func(e archive.Entry, list []format.Xattr, _ io.Reader) error {
		got[e.Path] = list
		return nil
	}))
	const nobody = "\xff\xff\xff\xff"
	acl := "\x02\x00\x00\x00" + "\x01\x00\x06\x00" + nobody + "\x04\x00\x04\x00" + nobody + "\x10\x00\x06\x00" + nobody + "\x20\x00\x00\x00" + nobody
	if !slices.Equal(got["a"], []format.Xattr{{Name: accessACL, Value: acl}}) ||
		!slices.Equal(got["b"], []format.Xattr{{Name: "security.selinux", Value: "user_u:object_r:etc_t\x00"}}) {
		t.Errorf("got %q", got)
	}
	if o := run(t, bytes.NewBuffer(data), Options{Xattrs: true}); !o.failed {
		t.Error("the attributes of a pipe that was not held are dropped unasked")
	}
}

func TestAFileWithVeryManyHoles(t *testing.T) {
	const runs = 150_000 // package tar refuses a list of more than 1 MiB
	list := fmt.Appendln(nil, runs)
	for i := range runs {
		list = fmt.Appendf(list, "%d\n1\n", 3*i)
	}
	list = append(list, make([]byte, -len(list)&(tarBlock-1))...)
	data := slices.Concat(paxMember("GNU.sparse.major=1", "GNU.sparse.minor=0", "GNU.sparse.name=disk", fmt.Sprint("GNU.sparse.realsize=", 3*runs)),
		wholeMember('0', "stand-in", string(list)+strings.Repeat("x", runs)), tarOf())
	if o := toTar(t, bytes.NewReader(data)); o.err != nil || filesOfTar(bytes.NewReader(o.output))["disk"] != strings.Repeat("x\x00\x00", runs) {
		t.Errorf("got %d bytes and %v", len(o.output), o.err)
	}
}

func TestHostileTarFiles(t *testing.T) {
	for name, data := range map[string][]byte{
		"a name of 1 GiB":  rawMember('L', "long", 1<<30, "a"),
		"very deep paths":  bytes.Repeat(slices.Concat(wholeMember('L', "long", strings.Repeat("a/", 16000)), wholeMember('0', "a", "")), 30),
		"endless extents":  slices.Concat(paxMember("GNU.sparse.major=1", "GNU.sparse.realsize=9"), rawMember('0', "a", 1<<30, "99999999999\n"+strings.Repeat("0\n", 2<<20))),
		"a later xz block": slices.Concat(samples()["xz"], []byte("\xfd7zXZ\x00\x00\x00\xff\x12\xd9\x41\x02\x00\x21\x01\x28\x00\x00\x00\xe6\xa0\x11\xb3")),
	} {
		if o := toDcar(t, bytes.NewReader(data)); !o.failed || !errors.As(o.err, new(*archive.LimitError)) {
			t.Errorf("%s: got %v", name, o.err)
		}
	}
	outside := slices.Concat(wholeMember('0', "a", "alpha"), paxMember("GNU.sparse.size=3", "GNU.sparse.map=2,2"), wholeMember('0', "b", "xx"), tarOf())
	toDcar(t, bytes.NewReader(outside)).expect(t, map[string]string{"a": "alpha"}, archive.ErrDamaged, "b: lost")
}

func TestCompressedAndSparseTarFilesAreWritten(t *testing.T) {
	name, holes := strings.Repeat("é", 90), strings.Repeat("\x00", 10*page)
	want := map[string]string{name: holes + "middle" + holes, "dense": strings.Repeat("x", 2*page)}
	data := toDcar(t, bytes.NewReader(tarOf(file(name, want[name]), file("dense", want["dense"])))).output
	for target, open := range map[Target]func(io.Reader) io.Reader{
		ToTar:     func(r io.Reader) io.Reader { return r },
		ToTarGzip: func(r io.Reader) io.Reader { return must(gzip.NewReader(r)) },
		ToTarZstd: func(r io.Reader) io.Reader { return must(zstd.NewReader(r, zstd.WithDecoderConcurrency(1))) },
	} {
		for _, sparse := range []bool{false, true} {
			plain := must(io.ReadAll(open(bytes.NewReader(run(t, bytes.NewReader(data), Options{Target: target, Sparse: sparse}).output))))
			if !maps.Equal(filesOfTar(bytes.NewReader(plain)), want) || sparse != (len(plain) < len(holes)) {
				t.Errorf("target %d, sparse %v: %d bytes, or other files", target, sparse, len(plain))
			}
		}
	}
}

func TestTheDetailsOfALostMemberPassToNoOther(t *testing.T) {
	lost := wholeMember('0', "lost", "text")
	lost[0]++
	data := slices.Concat(wholeMember('0', "a", "alpha"), paxMember("path=lost", "size=00001"), lost, wholeMember('0', "b", "beta"), tarOf())
	toDcar(t, bytes.NewReader(data)).expect(t, twoFiles, archive.ErrDamaged)
}

func TestEachImpliedFolderCountsOnceAgainstTheMemory(t *testing.T) {
	deep := strings.Repeat("a/", 100)
	for pattern, fits := range map[string]bool{"%d/" + deep + "file": false, deep + "%d": true} {
		var items []item
		for i := range 100 {
			items = append(items, file(fmt.Sprintf(pattern, i), ""))
		}
		_, err := must(Open(bytes.NewReader(tarOf(items...)), 1<<20)).Convert(t.Context(), io.Discard, Options{Target: ToTar})
		if fits && err != nil || !fits && !errors.As(err, new(*archive.LimitError)) {
			t.Errorf("%.9s gives %v", pattern, err)
		}
	}
}

func TestAStreamThatGoesWrongCastsDoubtOnTheFilesBefore(t *testing.T) {
	data := tarOf(file("a", "alpha"), file("b", "beta"))[:4*tarBlock]
	// A gzip header, and a stored block that is not the last.
	start := append([]byte("\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x00\x00\x00\x08\xff\xf7"), data...)
	for rest, doubt := range map[string]string{"\xff\xff\xff\xff": "may be wrong", "": "no checksum vouches"} {
		o := toDcar(t, bytes.NewReader(slices.Concat(start, []byte(rest))))
		o.expect(t, twoFiles, archive.ErrDamaged)
		if !strings.Contains(o.err.Error(), doubt) {
			t.Errorf("with %q after them, got %v", rest, o.err)
		}
	}
}
