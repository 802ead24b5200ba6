package archive

import (
	"cmp"
	"fmt"
	"io/fs"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/internal/disk"
)

// FileInfoEntry returns the entry for the file, folder, symlink or FIFO that info
// describes, with its owner if that is known. For a symlink, target is what it
// points to. The entry's Path is only the base name, so most callers then set it.
func FileInfoEntry(info fs.FileInfo, target string) (Entry, error) {
	e := Entry{Path: info.Name(), Mode: entry.GoMode(entry.UnixMode(info.Mode())), ModTime: info.ModTime()}
	switch info.Mode().Type() {
	case 0:
		e.Type, e.Size = TypeFile, info.Size()
	case fs.ModeDir:
		e.Type = TypeDir
	case fs.ModeSymlink:
		e.Type, e.Target = TypeSymlink, target
	case fs.ModeNamedPipe:
		e.Type = TypeFIFO
	default:
		return Entry{}, fmt.Errorf("%s: %w: only files, folders, symlinks and FIFOs can be stored", Escape(e.Path), fs.ErrInvalid)
	}
	if original, ok := info.Sys().(Entry); ok {
		e.Owner = original.Owner
	} else if details := disk.Describe(info); details.HasOwner {
		e.Owner = &Owner{UID: details.UID, GID: details.GID}
	}
	return e, nil
}

// AddFS adds all that is under the root of fsys, and stops at the first error. A
// symlink is stored, not followed, so fsys must be an [fs.ReadLinkFS] if it has any.
// Hard links and holes are not seen; [Pack] keeps those of files on disk.
func (w *Writer) AddFS(fsys fs.FS) error {
	w.endCreated()
	var entries []Entry
	err := fs.WalkDir(fsys, ".", func(path string, d fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		e, err := entryIn(fsys, path, d)
		entries = append(entries, e)
		return cmp.Or(err, w.blocks.Ready())
	})
	if err != nil {
		return err
	}
	slices.SortStableFunc(entries, func(a, b Entry) int { return w.encoderFor(a) - w.encoderFor(b) })
	for _, e := range entries {
		if err := w.addFrom(fsys, e); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) encoderFor(e Entry) int {
	if e.Type != TypeFile {
		return 0
	}
	return w.blocks.EncoderFor(e.Path)
}

func entryIn(fsys fs.FS, path string, d fs.DirEntry) (e Entry, err error) {
	info, err := d.Info()
	var target string
	if err == nil && d.Type() == fs.ModeSymlink {
		target, err = fs.ReadLink(fsys, path)
	}
	if err == nil {
		e, err = FileInfoEntry(info, target)
	}
	e.Path = path
	return e, err
}

func (w *Writer) addFrom(fsys fs.FS, e Entry) error {
	if e.Type != TypeFile {
		return w.Add(e, nil)
	}
	file, err := fsys.Open(e.Path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	return w.Add(e, file)
}
