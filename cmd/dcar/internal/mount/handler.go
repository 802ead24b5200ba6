//go:build linux || darwin

package mount

import (
	"context"
	"io/fs"
	"os"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/disk"
)

// forever is how long the kernel may keep an answer, since none ever changes.
const forever = 365 * 24 * time.Hour

// A handler answers the kernel's requests. Each costs a round trip, so it needs few:
// a folder's listing brings the attributes of its files, opening and closing are left
// to the kernel, and a small file then takes one request, to read it.
type handler struct {
	fuse.RawFileSystem // declines all else

	*tree
	ahead  *readAhead
	kernel *fuse.InitIn
	owner  fuse.Owner // of entries that record none
	// A folder that is only implied gets the mode and the time that unpacking would give it.
	impliedMode fs.FileMode
	mounted     time.Time
	failed      func(path string, err error)
	broken      sync.Map // holds the nodes that failed has been called for
}

func newHandler(ctx context.Context, fsys fs.FS, options Options) (*handler, error) {
	t, err := newTree(ctx, fsys)
	return &handler{
		RawFileSystem: fuse.NewDefaultRawFileSystem(), tree: t, ahead: newReadAhead(t, options.ReadAhead),
		owner: fuse.Owner{Uid: uint32(os.Getuid()), Gid: uint32(os.Getgid())}, failed: options.Failed,
		impliedMode: fs.ModeDir | fs.ModePerm&^disk.Umask(), mounted: time.Now(),
	}, err
}

func (h *handler) Init(server *fuse.Server) { h.kernel = server.KernelSettings() }

// modeBits gives the system's bits for those of Go above the permissions.
var modeBits = []struct {
	inGo fs.FileMode
	bits uint32
}{
	{fs.ModeDir, syscall.S_IFDIR}, {fs.ModeSymlink, syscall.S_IFLNK}, {fs.ModeNamedPipe, syscall.S_IFIFO},
	{fs.ModeSetuid, syscall.S_ISUID}, {fs.ModeSetgid, syscall.S_ISGID}, {fs.ModeSticky, syscall.S_ISVTX},
}

func systemMode(mode fs.FileMode) uint32 {
	bits := uint32(mode.Perm())
	if mode.IsRegular() {
		bits |= syscall.S_IFREG
	}
	for _, m := range modeBits {
		if mode&m.inGo != 0 {
			bits |= m.bits
		}
	}
	return bits
}

func (h *handler) attributes(n *node) fuse.Attr {
	n = n.file
	mode, modTime := n.info.Mode(), n.info.ModTime()
	if modTime.IsZero() && mode.IsDir() {
		mode, modTime = h.impliedMode, h.mounted
	}
	// A folder with one link tells find that the count of its subfolders is not known.
	a := fuse.Attr{Ino: n.id, Mode: systemMode(mode), Size: uint64(n.info.Size()), Nlink: n.links, Owner: h.owner}
	if e, ok := n.info.Sys().(archive.Entry); ok {
		a.Size += uint64(len(e.Target))
		if e.Owner != nil {
			a.Owner = fuse.Owner{Uid: e.Owner.UID, Gid: e.Owner.GID}
		}
	}
	if !showsACLs {
		a.Mode = disk.WithoutACL(a.Mode, n.xattrs)
	}
	stored := a.Size
	for _, hole := range n.holes {
		stored -= uint64(hole.End - hole.Start)
	}
	a.Blocks = (stored + 511) / 512
	a.SetTimes(&modTime, &modTime, &modTime)
	return a
}

// describe answers with n, or that there is no such file if n is nil.
func (h *handler) describe(n *node, out *fuse.EntryOut) {
	if n != nil {
		out.NodeId, out.Attr = n.file.id, h.attributes(n)
	}
	out.SetEntryTimeout(forever)
	out.SetAttrTimeout(forever)
}

func (h *handler) Lookup(_ <-chan struct{}, in *fuse.InHeader, name string, out *fuse.EntryOut) fuse.Status {
	h.describe(h.node(in.NodeId).child(name), out)
	return fuse.OK
}

func (h *handler) GetAttr(_ <-chan struct{}, in *fuse.GetAttrIn, out *fuse.AttrOut) fuse.Status {
	out.Attr = h.attributes(h.node(in.NodeId))
	out.SetTimeout(forever)
	return fuse.OK
}

func (h *handler) Readlink(_ <-chan struct{}, in *fuse.InHeader) ([]byte, fuse.Status) {
	target, err := fs.ReadLink(h.fsys, h.node(in.NodeId).path())
	switch {
	case err != nil:
		return nil, fuse.EINVAL
	case len(target) >= os.Getpagesize():
		return nil, fuse.Status(syscall.ENAMETOOLONG)
	}
	return []byte(target), fuse.OK
}

// Open declines where the kernel then opens files by itself.
func (h *handler) Open(_ <-chan struct{}, _ *fuse.OpenIn, out *fuse.OpenOut) fuse.Status {
	if h.kernel.Flags64()&fuse.CAP_NO_OPEN_SUPPORT != 0 {
		return fuse.ENOSYS
	}
	out.OpenFlags = fuse.FOPEN_KEEP_CACHE
	return fuse.OK
}

func (*handler) Flush(<-chan struct{}, *fuse.FlushIn) fuse.Status { return fuse.ENOSYS }

func (h *handler) Read(_ <-chan struct{}, in *fuse.ReadIn, buffer []byte) (fuse.ReadResult, fuse.Status) {
	n := h.node(in.NodeId)
	data, err := h.read(n, buffer[:in.Size], int64(in.Offset))
	if err != nil {
		if _, known := h.broken.LoadOrStore(n, true); !known {
			h.failed(n.path(), err)
		}
		return nil, fuse.EIO
	}
	h.ahead.follow(n, int64(in.Offset), int64(len(data)))
	return fuse.ReadResultData(data), fuse.OK
}

func (h *handler) Lseek(_ <-chan struct{}, in *fuse.LseekIn, out *fuse.LseekOut) fuse.Status {
	n := h.node(in.NodeId)
	if in.Offset >= uint64(n.info.Size()) {
		return fuse.Status(syscall.ENXIO)
	}
	offset := n.seek(int64(in.Offset), in.Whence == unix.SEEK_HOLE)
	if offset == n.info.Size() && in.Whence == unix.SEEK_DATA {
		return fuse.Status(syscall.ENXIO)
	}
	out.Offset = uint64(offset)
	return fuse.OK
}

func (h *handler) GetXAttr(_ <-chan struct{}, in *fuse.InHeader, name string, dst []byte) (uint32, fuse.Status) {
	for _, x := range h.node(in.NodeId).xattrs {
		if x.Name == name {
			return answer(dst, x.Value)
		}
	}
	return 0, fuse.ENOATTR
}

// ListXAttr shows privileged attributes to root alone, since only root's unpack restores them.
func (h *handler) ListXAttr(_ <-chan struct{}, in *fuse.InHeader, dst []byte) (uint32, fuse.Status) {
	var names strings.Builder
	for _, x := range h.node(in.NodeId).xattrs {
		if in.Uid == 0 || !disk.IsPrivileged(x.Name) {
			names.WriteString(x.Name + "\x00")
		}
	}
	return answer(dst, names.String())
}

// answer gives the size of a value even if it does not fit.
func answer(dst []byte, value string) (uint32, fuse.Status) {
	if copy(dst, value) < len(value) {
		return uint32(len(value)), fuse.ERANGE
	}
	return uint32(len(value)), fuse.OK
}

func (h *handler) OpenDir(_ <-chan struct{}, _ *fuse.OpenIn, out *fuse.OpenOut) fuse.Status {
	if h.kernel.Flags64()&opensFoldersItself != 0 {
		return fuse.ENOSYS
	}
	out.OpenFlags = fuse.FOPEN_KEEP_CACHE | fuse.FOPEN_CACHE_DIR
	return fuse.OK
}

// list calls add for the entries of a folder from the request's offset on, until it is full.
func (h *handler) list(in *fuse.ReadIn, add func(fuse.DirEntry, *node) bool) fuse.Status {
	folder := h.node(in.NodeId)
	for i := in.Offset; i < uint64(len(folder.children))+2; i++ {
		n, name := folder, "."
		if i == 1 {
			n, name = folder.parent, ".."
		} else if i > 1 {
			n = folder.children[i-2]
			name = n.info.Name()
		}
		// One name that the kernel cannot take would fail the whole listing.
		if len(name) <= maxName && !add(fuse.DirEntry{Name: name, Ino: n.file.id, Mode: systemMode(n.info.Mode()), Off: i + 1}, n) {
			break
		}
	}
	return fuse.OK
}

const maxName = 1024

func (h *handler) ReadDir(_ <-chan struct{}, in *fuse.ReadIn, out *fuse.DirEntryList) fuse.Status {
	return h.list(in, func(e fuse.DirEntry, _ *node) bool { return out.AddDirEntry(e) })
}

func (h *handler) ReadDirPlus(_ <-chan struct{}, in *fuse.ReadIn, out *fuse.DirEntryList) fuse.Status {
	return h.list(in, func(e fuse.DirEntry, n *node) bool {
		entry := out.AddDirLookupEntry(e)
		if entry != nil && e.Name != "." && e.Name != ".." {
			h.describe(n, entry)
		}
		return entry != nil
	})
}

func (h *handler) StatFs(_ <-chan struct{}, _ *fuse.InHeader, out *fuse.StatfsOut) fuse.Status {
	const block = 4096
	*out = fuse.StatfsOut{Bsize: block, Frsize: block, Blocks: uint64(h.size+block-1) / block, Files: uint64(len(h.nodes)), NameLen: maxName}
	return fuse.OK
}
