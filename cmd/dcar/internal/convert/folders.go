package convert

import (
	"archive/tar"
	"iter"
	"maps"
	"slices"
	"strings"
)

// A folderTrail finds the folders that a tar file leaves and comes back to, as one made
// of an archive that was added to does. GNU tar sets a folder's time on leaving it, so
// the headers of those have to come once more, at the end.
type folderTrail struct {
	headers, again map[string]*tar.Header // by path
	last           string                 // the latest member's path, and a slash
}

// follow takes note of the next member.
func (t *folderTrail) follow(path string, header *tar.Header) {
	if t.headers == nil {
		t.headers, t.again = map[string]*tar.Header{}, map[string]*tar.Header{}
	}
	for above := range foldersAbove(path) {
		if strings.HasPrefix(t.last, path[:len(above)+1]) {
			break
		} else if left := t.headers[above]; left != nil {
			t.again[above] = left
		}
	}
	t.last = path + "/"
	if header.Typeflag == tar.TypeDir {
		t.headers[path] = header
		delete(t.again, path)
	}
}

// reentered returns the headers to repeat, each before that of the folder above it.
func (t *folderTrail) reentered() []*tar.Header {
	return slices.SortedFunc(maps.Values(t.again), func(a, b *tar.Header) int { return strings.Compare(b.Name, a.Name) })
}

// foldersAbove yields the paths above one, the nearest first.
func foldersAbove(path string) iter.Seq[string] {
	return func(yield func(string) bool) {
		end := strings.LastIndexByte(path, '/')
		for end > 0 && yield(path[:end]) {
			end = strings.LastIndexByte(path[:end], '/')
		}
	}
}
