package cli

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"golang.org/x/text/unicode/norm"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/disk"
)

// inputFlags say which files to take, for the commands that find them on disk.
func (p *packer) inputFlags() []cli.Flag {
	o := &p.pack
	return []cli.Flag{
		stringFlag("files-from T", "also pack the paths in `FILE`, one a line", &p.listName),
		boolFlag("null 0", "the paths of -T end in NUL bytes", &p.nullSeparated),
		p.excludeFromFlag(),
		boolFlag("exclude-caches", "leave out what is in a folder that has a CACHEDIR.TAG", &o.ExcludeCaches),
		boolFlag("one-file-system", "do not go into folders on other file systems", &o.OneFileSystem),
		boolFlag("dereference", "store what symlinks lead to, not the links", &o.Dereference),
		boolFlag("dry-run n", "list what would be packed, and write nothing", &o.DryRun),
		stringFlag("stdin-name", "store standard input as `NAME` (default: stdin); its time is 1970 unless --mtime is given", &o.StdinName),
	}
}

// inputs returns the paths from the command line and from -T.
func (p *packer) inputs(paths []string) ([]string, error) {
	readsStdin := slices.Contains(paths, "-")
	switch {
	case slices.Contains(p.excludeLists, "-") && (readsStdin || p.listName == "-"):
		return nil, usageErrorf("standard input cannot be both the list of excludes and an input")
	case p.listName == "" && p.nullSeparated:
		return nil, usageErrorf("-0 goes with -T")
	case p.listName == "" && len(paths) == 0:
		return nil, usageErrorf("nothing to pack: want ARCHIVE PATH...")
	case p.listName == "":
		return paths, nil
	case threadsMeant(p.listName):
		return nil, hinted{usageErrorf("-T takes a file that lists paths, and there is no file %q", p.listName), threadsPointer}
	case p.listName == "-" && readsStdin:
		return nil, usageErrorf("standard input cannot be both the list of paths and an input")
	}
	separator := byte('\n')
	if p.nullSeparated {
		separator = 0
	}
	listed, err := p.readList(p.listName, func(list *os.File) ([]string, error) { return archive.ReadPaths(list, separator) })
	if err == nil && len(paths)+len(listed) == 0 {
		err = withName(displayName(p.listName, "standard input"), errors.New("the list has no paths"))
	}
	for _, line := range listed {
		if path := p.listedPath(line); path != "" {
			paths = append(paths, path)
		}
	}
	return paths, err
}

// listedPath returns the path that a line of a list stands for. If nothing has just
// that name, it may be in quotes, have backslashes, or have its accents in the other
// Unicode form, as other programs save it. A blank line gives "".
func (p *packer) listedPath(line string) string {
	if line == "-" { // in a list it is a file's name
		return "./-"
	}
	exists := func(path string) bool {
		if p.pack.Dir != "" && !filepath.IsAbs(path) {
			path = p.pack.Dir + "/" + path
		}
		_, err := disk.Lstat(path)
		return err == nil
	}
	if p.nullSeparated || exists(line) {
		return line
	}
	if strings.TrimSpace(line) == "" {
		return ""
	}
	bare := line
	if last := len(line) - 1; last > 1 && line[0] == line[last] && strings.ContainsAny(line[:1], `"'`) {
		bare = line[1:last]
	}
	for _, text := range []string{bare, strings.ReplaceAll(bare, `\`, "/")} {
		for _, path := range []string{text, norm.NFC.String(text), norm.NFD.String(text)} {
			if path != "-" && exists(path) {
				return path
			}
		}
	}
	return line
}
