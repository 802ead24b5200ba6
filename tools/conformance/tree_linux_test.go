package conformance_test

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"testing"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/tools/internal/manifest"
)

// A site is a place to unpack into. Beside it is a file for stray hard links to find.
type site struct{ parent, dir string }

func newSite(t *testing.T) site {
	t.Helper()
	parent := t.TempDir()
	check(t, os.WriteFile(filepath.Join(parent, "outside"), nil, 0o600))
	t.Cleanup(func() {
		// Only root can empty a read-only folder.
		check(t, filepath.WalkDir(parent, func(name string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				err = os.Chmod(name, 0o700)
			}
			return err
		}))
	})
	return site{parent, filepath.Join(parent, "out")}
}

// A node is what is on disk under a name.
type node struct {
	manifest.Entry
	inode uint64
}

// read returns the nodes by path. It fails the test if anything was made outside.
func (s site) read(t *testing.T) map[string]node {
	t.Helper()
	nodes := map[string]node{}
	check(t, filepath.WalkDir(s.parent, func(name string, _ fs.DirEntry, err error) error {
		if err != nil || name == s.parent || name == s.dir || name == filepath.Join(s.parent, "outside") {
			return err
		}
		relative, err := filepath.Rel(s.dir, name)
		if !filepath.IsLocal(relative) {
			t.Errorf("%q was made outside the folder", relative)
		}
		nodes[relative] = readNode(t, name, relative)
		return err
	}))
	return nodes
}

func readNode(t *testing.T, name, relative string) node {
	t.Helper()
	info, err := os.Lstat(name)
	check(t, err)
	stat := info.Sys().(*syscall.Stat_t)
	e := manifest.Entry{
		Mode: unixMode(info.Mode()), Seconds: info.ModTime().Unix(), Nanoseconds: info.ModTime().Nanosecond(),
		Owner: &manifest.Owner{UID: stat.Uid, GID: stat.Gid},
	}
	var target string
	switch info.Mode().Type() {
	case 0:
		e.Type, e.Size, e.SHA256 = "file", info.Size(), sumOfFile(t, name)
	case fs.ModeDir:
		e.Type = "folder"
	case fs.ModeNamedPipe:
		e.Type = "fifo"
	case fs.ModeSymlink:
		target, err = os.Readlink(name)
		check(t, err)
		e.Type = "symlink"
	}
	e.SetNames(relative, target)
	xattrs, err := disk.Xattrs(name, false)
	check(t, err)
	for _, x := range xattrs {
		if !disk.IsLabel(x.Name) {
			e.Xattrs = append(e.Xattrs, manifest.Xattr{Name: x.Name, Value: []byte(x.Value)})
		}
	}
	return node{e, stat.Ino}
}

// sumOfFile does not hold the file in memory, since one has over 4 GiB.
func sumOfFile(t *testing.T, name string) string {
	t.Helper()
	f, err := os.Open(name)
	check(t, err)
	defer f.Close()
	digest := sha256.New()
	_, err = io.Copy(digest, f)
	check(t, err)
	return hex.EncodeToString(digest.Sum(nil))
}

// takesXattrs reports whether the file system of the tests has extended attributes.
func takesXattrs(t *testing.T) bool {
	return syscall.Setxattr(t.TempDir(), "user.probe", nil, 0) == nil
}

// A latitude is what the specification lets a decoder leave undone.
type latitude struct{ owners, entries bool }

// asUnpacked returns what an entry must be on disk, where it came out as got.
func (may latitude) asUnpacked(t *testing.T, e, got manifest.Entry) manifest.Entry {
	t.Helper()
	if e.Owner == nil || os.Geteuid() != 0 || may.owners && *got.Owner != *e.Owner {
		mode, err := strconv.ParseUint(e.Mode, 8, 12)
		check(t, err)
		e.Mode, e.Owner = fmt.Sprintf("%04o", mode&^0o6000), got.Owner
	}
	if len(e.Xattrs) > 0 && !takesXattrs(t) {
		t.Skip("the file system has no extended attributes")
	}
	if int64(int(e.Seconds)) != e.Seconds { // a 32-bit program cannot set it
		e.Seconds, e.Nanoseconds = got.Seconds, got.Nanoseconds
	}
	return e
}

// checkTree holds a site to the entries.
func checkTree(t *testing.T, s site, entries []manifest.Entry, may latitude) {
	t.Helper()
	nodes, expected := s.read(t), map[string]bool{}
	for _, e := range entries {
		name, target := e.Names()
		if e.Refused {
			continue
		}
		for above := name; above != "."; above = path.Dir(above) {
			expected[above] = true
		}
		switch got, made := nodes[name]; {
		case !made && may.entries:
		case !made:
			t.Errorf("%q is missing", name)
		case e.Type == "hardlink":
			if got.inode != nodes[target].inode {
				t.Errorf("%q is not a name for %q", name, target)
			}
		default:
			if got, want := show(t, got.Entry), show(t, may.asUnpacked(t, e, got.Entry)); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		}
	}
	for name := range nodes {
		if !expected[name] {
			t.Errorf("%q should not have been made", name)
		}
	}
}

func TestUnpackVectors(t *testing.T) {
	eachVector(t, func(t *testing.T, v manifest.Vector) {
		eachSource(t, v, func(t *testing.T, open func(archive.Options) *archive.Reader) {
			var failed, refused []string
			s := newSite(t)
			_, err := open(archive.Options{Warn: func(w archive.Warning) {
				if w.Kind == archive.WarnFailed {
					failed = append(failed, w.Path)
				}
			}}).Unpack(t.Context(), s.dir, archive.UnpackOptions{})
			if checkFailure(t, v, failureOf(err), fmt.Sprint(err)); !isSound(v) {
				return
			}
			checkTree(t, s, v.Entries, latitude{})
			for _, e := range v.Entries {
				if name, _ := e.Names(); e.Refused {
					refused = append(refused, name)
				}
			}
			if !slices.Equal(failed, refused) {
				t.Errorf("reported %q, want %q", failed, refused)
			}
		})
	})
}
