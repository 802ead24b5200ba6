package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/cmd/dcar/internal/convert"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/peek"
)

// checkReplaceable refuses, with or without -f, an output that would destroy a file
// which is no archive. Its name is then most likely that of an input, as after
// 'dcar pack *.log'.
func (e *env) checkReplaceable(name string) error {
	info, err := os.Stat(name)
	if name == "-" || err != nil {
		return nil
	}
	var what string
	switch mode := disk.ModeOf(info); {
	case mode.IsDir():
		what = "is a folder"
	case !mode.IsRegular() || info.Size() == 0 || e.isNamedLikeOutput(name) || e.holdsArchive(name):
		return nil
	default:
		what = "is not a dcar archive, so it is not replaced"
	}
	hint := "name an output that is new, or remove that file first"
	if e.command == "pack" || e.command == "add" {
		hint = fmt.Sprintf("the archive's name comes first, as in 'dcar %s NAME.dcar PATH...'", e.command)
	}
	return hinted{fmt.Errorf("%q exists and %s", name, what), hint}
}

// isNamedLikeOutput goes by what a symlink leads to, since that is what would be replaced.
func (e *env) isNamedLikeOutput(name string) bool {
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	if e.volumeSize > 0 { // otherwise one part would be replaced, and the archive lost
		name, _, _ = disk.SplitVolumeName(name)
	}
	if _, known := convert.TargetOf(name); known && e.command == "convert" {
		return true
	}
	endings := []string{".dcar", ".dcar.age"}
	return slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(strings.ToLower(name), ending) })
}

// holdsArchive takes an encrypted file for one only if the output is to be encrypted too.
func (e *env) holdsArchive(name string) bool {
	file, err := os.Open(name)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 64))
	return peek.IsDcar(head) || (e.decrypted || e.keys.Encrypts() || e.keys.PassphraseFile != "") && peek.IsAge(head)
}
