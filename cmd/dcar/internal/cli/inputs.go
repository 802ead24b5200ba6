package cli

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/urfave/cli/v2"
	"golang.org/x/text/encoding/charmap"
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
		boolFlag("xattrs", "store extended attributes and ACLs", &o.Xattrs),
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

// listedPath returns the path that a line of a list stands for, or "" for a blank one.
func (p *packer) listedPath(line string) string {
	if line == "-" { // in a list it is a file's name
		return "./-"
	}
	if p.nullSeparated || p.exists(line) {
		return line
	}
	if strings.TrimSpace(line) == "" {
		return ""
	}
	for _, path := range otherSpellings(line) {
		if path != "-" && p.exists(path) {
			p.notef("dcar: there is no %q, so %q is taken for it", line, path)
			return path
		}
	}
	return line
}

func (p *packer) exists(path string) bool { return p.checkInputsExist([]string{path}) == nil }

func (p *packer) checkInputsExist(paths []string) error {
	for _, path := range paths {
		if path == "-" {
			continue
		}
		if p.pack.Dir != "" && !filepath.IsAbs(path) {
			path = p.pack.Dir + "/" + path
		}
		if _, err := disk.Lstat(path); err != nil {
			return withName(archive.Escape(path), disk.Cause(err))
		}
	}
	return nil
}

// otherSpellings returns what a line may have been before another program saved it.
func otherSpellings(line string) (paths []string) {
	bare := strings.TrimRightFunc(line, unicode.IsSpace)
	if last := len(bare) - 1; last > 1 && bare[0] == bare[last] && strings.ContainsAny(bare[:1], `"'`) {
		bare = bare[1:last]
	}
	texts := []string{bare}
	if !utf8.ValidString(bare) {
		decoded, _ := charmap.Windows1252.NewDecoder().String(bare) // it takes any bytes
		texts = append(texts, decoded)
	}
	for _, text := range texts {
		for _, path := range []string{text, strings.ReplaceAll(text, `\`, "/")} {
			paths = append(paths, path, norm.NFC.String(path), norm.NFD.String(path))
		}
	}
	return paths
}
