package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/disk"
)

// What people type from the habits of tar, zip, 7-Zip and xz either works, or gets a
// pointer. Where those programs disagree on its meaning, it is a pointer.

var commandAliases = map[string]string{
	"c": "pack", "create": "pack", "x": "unpack", "extract": "unpack", "l": "list", "ls": "list", "test": "verify",
	"append": "add", "update": "add", "delete": "remove", "rm": "remove",
}

var commandPointers = map[string]string{
	"t":          "'dcar list' shows what an archive holds, as 'tar t' does, and 'dcar verify' tests it, as '7z t' does",
	"a":          "'dcar pack ARCHIVE PATH...' makes an archive, and 'dcar add' adds to one",
	"e":          "'dcar unpack ARCHIVE' restores its files",
	"compress":   "'dcar pack' makes an archive of files, and 'dcar filter' compresses a stream",
	"decompress": "'dcar unpack' restores files, and 'dcar filter -d' decompresses a stream",
	"-d":         "'dcar unpack' restores files, and 'dcar filter -d' decompresses a stream",
	"umount":     "press Ctrl-C where 'dcar mount' runs, or use 'umount DIR' or 'fusermount3 -u DIR'",
	"unmount":    "press Ctrl-C where 'dcar mount' runs, or use 'umount DIR' or 'fusermount3 -u DIR'",
}

var (
	tarLetters  = regexp.MustCompile(`^-?[avzjJ]*([cxt])[afvzjJp]*$`)
	tarCommands = map[string]string{"c": "pack ARCHIVE PATH...", "x": "unpack ARCHIVE", "t": "list ARCHIVE"}
)

// commandPointer returns advice for a first argument that is no command, or "".
func commandPointer(word string) string {
	if pointer, known := commandPointers[word]; known {
		return pointer
	}
	if letters := tarLetters.FindStringSubmatch(word); letters != nil {
		return "use 'dcar " + tarCommands[letters[1]] + "'"
	}
	if name := archive.Escape(word); strings.HasSuffix(word, ".dcar") {
		return fmt.Sprintf("'dcar list %s' shows what it holds, and 'dcar unpack %[1]s' restores it", name)
	} else if _, err := os.Stat(word); err == nil {
		return fmt.Sprintf("'dcar pack %s' makes an archive of it", name)
	}
	return ""
}

type unknownFlagError struct {
	usageError
	spelling string
}

// flagPointer returns advice for a flag that the command lacks, or "".
func flagPointer(command, spelling string) string {
	is := func(spellings string) bool { return strings.Contains(" "+spellings+" ", " "+spelling+" ") }
	writes := command == "pack" || command == "add" || command == "convert" || command == "filter"
	switch {
	case is("-T"):
		return threadsPointer
	case writes && is("-1 -2 -3 -4 -5 -6 -7 -8 -9 -m --level"):
		return "there are no numbered levels: use --fast, --best, or neither"
	case writes && is("-R --recipients-file"):
		return "-r takes a file of public keys too"
	case writes && is("--volume-size"):
		return "'dcar pack', 'dcar convert' and 'dcar repair' write parts; for a stream, use 'dcar pack --volume-size SIZE NAME.dcar -'"
	case writes && is("-p --password --encrypt"):
		return "--passphrase asks for one, and -r takes a public key"
	case is("-p --password --passphrase"):
		return "a passphrase is asked for when one is needed, and -i takes a file with a secret key"
	case command == "unpack" && is("-o"):
		return "-C DIR names the folder to unpack into, and --overwrite replaces files"
	case command == "unpack" && is("-d --output"):
		return "-C DIR names the folder to unpack into"
	case command == "unpack" && is("-f --force -y"):
		return "the archive needs no flag, as in 'dcar unpack ARCHIVE', and --overwrite replaces files"
	case command == "pack" && is("-o --output"):
		return "the archive comes first, with no flag: 'dcar pack ARCHIVE PATH...'"
	default:
		return ""
	}
}

const threadsPointer = "-j N sets the number of threads; without it every core is used"

// threadsMeant reports whether the list of -T is rather a count of threads, as for xz.
func threadsMeant(listName string) bool {
	_, notCount := parseCount(listName)
	_, err := os.Stat(listName)
	return notCount == nil && errors.Is(err, fs.ErrNotExist)
}

// archiveNameFor names the archive of a single path, which is taken as relative to dir.
func archiveNameFor(path, dir string) (string, error) {
	source := path
	if dir != "" && !filepath.IsAbs(path) {
		source = filepath.Join(dir, path)
	}
	if strings.HasSuffix(path, ".dcar") || path == "-" {
		return "", usageErrorf("nothing to pack: want ARCHIVE PATH..., or one file or folder that exists")
	} else if _, err := os.Lstat(source); err != nil {
		return "", usageErrorf("nothing to pack: %q: %v", source, disk.Cause(err))
	}
	name := filepath.Clean(path)
	if base := filepath.Base(name); dir != "" || base == "." || base == ".." {
		absolute, err := filepath.Abs(source)
		if err != nil {
			return "", err
		}
		name = filepath.Base(absolute)
	}
	if os.IsPathSeparator(name[len(name)-1]) {
		return "", usageErrorf("name the archive of %q: want ARCHIVE PATH...", path)
	}
	return name + ".dcar", nil
}

// againstPointer returns advice if an entry that is not under dir is under a folder above it.
func againstPointer(dir, path string) string {
	for above := dir; ; {
		absolute, err := filepath.Abs(above)
		if err != nil || absolute == filepath.Dir(absolute) {
			return ""
		}
		above = filepath.Join(above, "..")
		candidate, _ := filepath.Abs(filepath.Join(above, filepath.FromSlash(path))) // it worked above
		start, _ := filepath.Abs(dir)
		if _, err := os.Lstat(candidate); err == nil && (within(candidate, start) || within(start, candidate)) {
			return fmt.Sprintf("the paths in the archive start with %s, so try --against %s", archive.Escape(path), archive.Escape(above))
		}
	}
}

func within(path, folder string) bool {
	return path == folder || strings.HasPrefix(path, folder+string(filepath.Separator))
}
