package mount

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

// These put the kernel's requests to the handler, so they need no FUSE.

// serving returns the handler of an archive of the entries. A file holds its own path.
func serving(t *testing.T, options Options, spoil func(data []byte), entries ...archive.Entry) *handler {
	t.Helper()
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, archive.WriteOptions{Codec: "store"})
	for _, e := range entries {
		var content io.Reader
		if e.Type == archive.TypeFile {
			content = strings.NewReader(e.Path)
		}
		err = cmp.Or(err, w.Add(e, content))
	}
	err = cmp.Or(err, w.Close())
	spoil(out.Bytes())
	fsys, fsErr := archive.NewReader(bytes.NewReader(out.Bytes()), archive.Options{}).FS(t.Context())
	if err != nil || fsErr != nil {
		t.Fatal(err, fsErr)
	}
	h, err := newHandler(t.Context(), fsys, options)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func sound([]byte) {}

func (h *handler) find(path string) (out fuse.EntryOut) {
	out.NodeId = 1
	for name := range strings.SplitSeq(path, "/") {
		in := fuse.InHeader{NodeId: out.NodeId}
		out = fuse.EntryOut{}
		h.Lookup(nil, &in, name, &out)
	}
	return out
}

func TestAttributes(t *testing.T) {
	h := serving(t, Options{}, sound,
		archive.Entry{Path: "d/file", Mode: 0o750 | fs.ModeSetuid, Owner: &archive.Owner{UID: 12, GID: 34}},
		archive.Entry{Path: "hard", Type: archive.TypeHardLink, Target: "d/file"},
		archive.Entry{Path: "soft", Type: archive.TypeSymlink, Target: "far"})
	file, implied := h.find("d/file"), h.find("d")
	if file.Mode != syscall.S_IFREG|0o4750 || file.Owner != (fuse.Owner{Uid: 12, Gid: 34}) || file.Nlink != 2 || h.find("hard") != file || h.size != 6 {
		t.Errorf("the file is %+v, and all files have %d bytes", file, h.size)
	}
	if implied.Mode != syscall.S_IFDIR|uint32(0o777&^disk.Umask()) || int64(implied.Mtime) != h.mounted.Unix() {
		t.Errorf("the folder is %+v", implied)
	}
	if h.find("soft").Size != 3 || h.find("missing").NodeId != 0 {
		t.Errorf("the symlink is %+v, or what is missing is found", h.find("soft"))
	}
}

func TestAFolderIsListedFromAnyPlaceUntilThereIsNoRoom(t *testing.T) {
	h := serving(t, Options{}, sound, archive.Entry{Path: "d/a"}, archive.Entry{Path: "d/b"}, archive.Entry{Path: "d/c"})
	for offset, want := range []string{".:2 ..:1 a:3", "..:1 a:3 b:4"} {
		var got []string
		h.list(&fuse.ReadIn{InHeader: fuse.InHeader{NodeId: h.find("d").NodeId}, Offset: uint64(offset)}, func(e fuse.DirEntry, _ *node) bool {
			got = append(got, fmt.Sprint(e.Name, ":", e.Ino))
			return len(got) < 3
		})
		if strings.Join(got, " ") != want {
			t.Errorf("from %d: %q", offset, got)
		}
	}
	listing := make([]byte, 1000)
	h.ReadDirPlus(nil, &fuse.ReadIn{InHeader: fuse.InHeader{NodeId: h.find("d").NodeId}, Offset: 2}, fuse.NewDirEntryList(listing, 2))
	if got := binary.NativeEndian.Uint64(listing); got != h.find("d/a").NodeId {
		t.Errorf("the first name comes with the node %d", got)
	}
}

func TestAKernelThatNeedsNoOpeningIsToldSo(t *testing.T) {
	h := serving(t, Options{}, sound)
	for flags, want := range map[uint32]fuse.Status{0: fuse.OK, fuse.CAP_NO_OPEN_SUPPORT | opensFoldersItself: fuse.ENOSYS} {
		h.kernel = &fuse.InitIn{Flags: flags}
		if file, folder := h.Open(nil, nil, &fuse.OpenOut{}), h.OpenDir(nil, nil, &fuse.OpenOut{}); file != want || folder != want {
			t.Errorf("with %#x: %v and %v", flags, file, folder)
		}
	}
}

func TestAFileThatCannotBeReadIsNamedOnce(t *testing.T) {
	var failed []string
	h := serving(t, Options{Failed: func(path string, _ error) { failed = append(failed, path) }},
		func(data []byte) { data[bytes.LastIndex(data, []byte("file"))]++ }, archive.Entry{Path: "file"})
	for offset, want := range []fuse.Status{fuse.EIO, fuse.EIO, fuse.EIO, fuse.EIO, fuse.OK} {
		in := fuse.ReadIn{InHeader: fuse.InHeader{NodeId: h.find("file").NodeId}, Offset: uint64(offset), Size: 9}
		if _, status := h.Read(nil, &in, make([]byte, 9)); status != want || !slices.Equal(failed, []string{"file"}) {
			t.Errorf("at %d: %v, and %q failed", offset, status, failed)
		}
	}
}

func TestSeeksAndAttributesAtTheirEdges(t *testing.T) {
	h := serving(t, Options{}, sound, archive.Entry{Path: "12345678"})
	at := fuse.InHeader{NodeId: h.find("12345678").NodeId, Caller: fuse.Caller{Owner: fuse.Owner{Uid: 1}}}
	n := h.node(at.NodeId)
	n.holes, n.xattrs = []disk.Hole{{Start: 4, End: 8}}, []format.Xattr{{Name: "trusted.a"}, {Name: "user.a", Value: "value"}}
	for _, in := range []fuse.LseekIn{{InHeader: at, Offset: 8, Whence: unix.SEEK_HOLE}, {InHeader: at, Offset: 5, Whence: unix.SEEK_DATA}} {
		if status := h.Lseek(nil, &in, &fuse.LseekOut{}); status != fuse.Status(syscall.ENXIO) {
			t.Errorf("from %d: %v", in.Offset, status)
		}
	}
	if size, status := h.GetXAttr(nil, &at, "user.a", make([]byte, 4)); size != 5 || status != fuse.ERANGE {
		t.Errorf("with too little room: %d, %v", size, status)
	}
	names := make([]byte, 99)
	if size, _ := h.ListXAttr(nil, &at, names); string(names[:size]) != "user.a\x00" {
		t.Errorf("a user sees %q", names[:size])
	}
}

func TestAFolderCanBeClaimedOnceAtATime(t *testing.T) {
	dir := t.TempDir()
	for range 2 {
		release, err := Claim(dir)
		if _, again := Claim(dir); err != nil || !errors.Is(again, ErrInUse) {
			t.Fatalf("got %v, and then %v", err, again)
		}
		release()
	}
}

func TestOtherUsersAreHeldToTheModes(t *testing.T) {
	for _, allow := range []bool{false, true} {
		if o := mountOptions(Options{AllowOther: allow}, false); o.AllowOther != allow || slices.Contains(o.Options, "default_permissions") != allow {
			t.Errorf("with AllowOther %v: %+v", allow, o)
		}
	}
}

func TestADeepTreeHoldsNoPaths(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	fsys := serving(t, Options{}, sound, archive.Entry{Path: strings.Repeat(strings.Repeat("d", 99)+"/", 300) + "file"}).fsys
	before := heap()
	tree, err := newTree(t.Context(), fsys)
	if grown := heap() - before; err != nil || grown > 1<<20 || len(tree.nodes) != 302 { // the paths come to 4.5 MB
		t.Errorf("it takes %d bytes: %v", grown, err)
	}
}

func TestListingATreeCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := newTree(ctx, fstest.MapFS{"file": {}}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
