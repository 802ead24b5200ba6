package compare

import (
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/glob"
	"github.com/antidictionary/dcar/internal/quote"
)

// A stray is something on disk that the archive lacks.
type stray struct {
	path string
	info fs.FileInfo // nil if err is not
	err  error
}

// An impliedFolder holds entries, but has none itself. The top is one.
type impliedFolder struct {
	names    int
	hasFiles bool // not all of the names are folders
}

// findUnarchived names what is on disk among the entries, but is not one of them.
func (c *comparer) findUnarchived(ctx context.Context) error {
	implied := c.impliedFolders()
	for _, folder := range c.folders {
		if err := c.reportStrays(ctx, c.straysIn(folder), c.Complete); err != nil {
			return err
		}
	}
	var neighbours, doubtful quote.List
	for _, path := range slices.Sorted(maps.Keys(implied)) {
		strays, folder := c.straysIn(path), implied[path]
		var err error
		switch {
		case len(strays) == 0:
		case c.wasPackedWhole(path, folder, strays):
			err = c.reportStrays(ctx, strays, c.Complete)
		case c.Complete && c.isInDoubt(folder):
			for _, s := range strays {
				doubtful.Add(s.path)
			}
			err = c.reportStrays(ctx, strays, true)
		case folder.hasFiles:
			for _, s := range strays {
				c.reporter.Warn(report.Notice, s.path, report.Important(report.ErrNotArchived))
			}
		default:
			for _, s := range strays {
				neighbours.Add(s.path)
			}
		}
		if err != nil {
			return err
		}
	}
	if neighbours.Len() > 0 {
		c.reporter.Warn(report.Notice, "", fmt.Errorf("these lie beside the folders that were packed, and are not in the archive: %v", &neighbours))
	}
	if doubtful.Len() > 0 {
		c.reporter.Warn(report.Notice, "", report.Important(fmt.Errorf(
			"the archive does not say whether these were meant to be packed; if they were not, narrow the check with --exclude for each: %v", &doubtful)))
	}
	return selection.CheckSyntax(&c.exclude)
}

// impliedFolders finds them by path, and counts them as seen.
func (c *comparer) impliedFolders() map[string]impliedFolder {
	implied := map[string]impliedFolder{}
	if _, hasEntry := c.seen[c.Prefix]; !hasEntry {
		implied[c.Prefix] = impliedFolder{}
	}
	for path, kind := range c.seen {
		c.exclude.Match(c.unprefixed(path), kind == entry.Dir) // shows which patterns are names
		for known := !disk.Inside(path) || path == c.Prefix; !known; kind = entry.Dir {
			path = entry.Parent(path)
			if _, hasEntry := c.seen[path]; hasEntry {
				break
			}
			var folder impliedFolder
			folder, known = implied[path]
			implied[path] = impliedFolder{folder.names + 1, folder.hasFiles || kind != entry.Dir}
		}
	}
	for path := range implied {
		c.seen[path] = entry.Dir
	}
	return implied
}

func (c *comparer) straysIn(folder string) (strays []stray) {
	names, err := disk.ReadNames(c.onDisk(folder))
	if err != nil && os.IsPermission(err) { // one that is missing has been reported
		strays = append(strays, stray{path: filepath.ToSlash(filepath.Clean(folder)), err: fmt.Errorf("what is in it cannot be listed: %w", disk.Cause(err))})
	}
	for _, name := range names {
		path := strings.TrimPrefix(folder+"/"+name, "/")
		if _, seen := c.seen[path]; seen || c.reporter.LossOf(path) != nil {
			continue
		}
		info, err := disk.Lstat(c.onDisk(path))
		if !c.isExcluded(c.unprefixed(path), err != nil || info.IsDir()) && (err != nil || !c.isSelf(info)) {
			strays = append(strays, stray{path, info, disk.Cause(err)})
		}
	}
	return strays
}

// findExcludedPlaces lets an absolute pattern take what is at that place, as it does in packing.
// One that would take the whole folder, such as "/tmp", can only mean a name at its top.
func (c *comparer) findExcludedPlaces() {
	location, err := filepath.Abs(c.Against)
	if err != nil {
		return
	}
	c.location = strings.TrimSuffix(filepath.ToSlash(location[len(filepath.VolumeName(location)):]), "/")
	for _, pattern := range c.Exempt.Patterns {
		var alone glob.Set
		if filepath.IsAbs(pattern) && alone.AddFilter(pattern) == nil && alone.Match(c.location, true) < 0 {
			_ = c.excludePlaces.AddFilter(pattern) // it has been added once
		}
	}
}

func (c *comparer) isExcluded(path string, folder bool) bool {
	return c.exclude.Match(path, folder) >= 0 || c.excludePlaces.Match(c.location+"/"+path, folder) >= 0
}

// isSelf knows an archive that comes through a pipe by its size and name.
func (c *comparer) isSelf(info fs.FileInfo) bool {
	if c.Self != nil {
		return os.SameFile(info, c.Self)
	}
	return info.Size() == c.reporter.Summary.ArchiveSize && strings.EqualFold(filepath.Ext(info.Name()), ".dcar")
}

// reportStrays names each, and all that is in it.
func (c *comparer) reportStrays(ctx context.Context, strays []stray, fail bool) error {
	for _, s := range strays {
		kind, err := report.Notice, report.ErrNotArchived
		if s.err != nil {
			err = report.Wrap(s.err.Error(), err, s.err)
		}
		// No archive can hold a socket or a device, and no data goes with one.
		if fail && (s.err != nil || disk.ModeOf(s.info)&(fs.ModeSocket|fs.ModeDevice) == 0) {
			kind = report.Differs
		}
		c.reporter.Warn(kind, s.path, report.Important(err))
		if s.err == nil && s.info.IsDir() {
			if err := c.reportStrays(ctx, c.straysIn(s.path), fail); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// wasPackedWhole reports whether the other names in a folder belong in the archive: it was
// packed as ".", or by a shell's *, which misses only hidden names.
func (c *comparer) wasPackedWhole(path string, folder impliedFolder, strays []stray) bool {
	if packing := c.front.Packing; path == "" && packing != nil && packing.Top == format.Yes {
		return true
	}
	return folder.names == 0 || folder.hasFiles && !slices.ContainsFunc(strays, func(s stray) bool {
		return s.err != nil || !strings.HasPrefix(s.info.Name(), ".")
	})
}

// isInDoubt reports whether the archive leaves it open if a folder was packed whole. Entries that
// came from another archive, all in one folder, are taken to be just that folder.
func (c *comparer) isInDoubt(folder impliedFolder) bool {
	packing := c.front.Packing
	return packing == nil || packing.Top == format.Untold && (folder.names > 1 || folder.hasFiles)
}
