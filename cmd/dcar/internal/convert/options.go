package convert

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/glob"
)

// A Target is a format that can be written.
type Target int

// The targets.
const (
	ToDcar Target = iota
	ToTar
	ToTarGzip
	ToTarZstd
	ToZip
)

// endings has the target that each ending of a name stands for.
var endings = map[string]Target{
	".dcar": ToDcar, ".tar": ToTar, ".tar.gz": ToTarGzip, ".tgz": ToTarGzip, ".tar.zst": ToTarZstd, ".tzst": ToTarZstd, ".zip": ToZip,
}

// TargetOf returns the format that a file's name stands for, if there is one. It looks past ".age".
func TargetOf(name string) (target Target, ok bool) {
	name = strings.TrimSuffix(strings.ToLower(name), ".age")
	for ending, target := range endings {
		if strings.HasSuffix(name, ending) {
			return target, true
		}
	}
	return 0, false
}

// Options say how to convert. Warn must be set, and may be called while the library calls another callback.
type Options struct {
	archive.WriteOptions
	Target Target

	// Name is that of the input's file, beside which its other parts are looked for. It is "" for a pipe.
	Name string
	// Passphrase must be set. It is called once if a 7z file needs one.
	Passphrase func() (string, error)
	// BeginStage, unless it is nil, is called before and after a pass that only looks at the input.
	BeginStage func(name string, total int64) (report func(done int64))

	// Exclude leaves out what its patterns take.
	Exclude []string
	// Prefix, unless it is "", is the folder below which all is stored.
	Prefix string
	// NameEncoding, unless it is nil, is that of the names which are not marked as Unicode.
	NameEncoding encoding.Encoding
	// Xattrs keeps the extended attributes and ACLs of a tar file.
	Xattrs bool
	// Sparse keeps holes in a tar file that is written.
	Sparse bool
}

func (o *Options) excludeSet() (*glob.Set, error) {
	var set glob.Set
	for _, pattern := range o.Exclude {
		if err := set.AddFilter(pattern); err != nil {
			return nil, fmt.Errorf("%w: %w", archive.ErrOption, err)
		}
	}
	return &set, nil
}

// WantsPreview reports whether an input that starts with head is better read twice: to find
// what is behind a launcher, which files have hard links, the extended attributes, or
// whether a pattern is a name.
func (o *Options) WantsPreview(head []byte) bool {
	if KindOf(head) == nil {
		return programMark.Match(head) || bytes.HasPrefix(head, []byte(format.Magic)) && (o.Target == ToZip || len(o.Exclude) > 0)
	}
	exclude, err := o.excludeSet()
	return o.Target == ToZip || o.Target == ToDcar && o.Xattrs || err == nil && exclude.Undecided(true)
}

// ParsePrefix returns the name of a folder in the form that Prefix takes.
func ParsePrefix(dir string) (string, error) {
	clean := path.Clean(filepath.ToSlash(dir))
	if clean != "." && glob.Relative(clean) != clean {
		return "", errors.New("want a folder inside the archive, with no leading / or ../")
	}
	return glob.Relative(clean), nil
}

// windowsCodePages has the numbers that the indexes of package encoding lack.
var windowsCodePages = map[string]string{"cp874": "windows-874", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5"}

// ParseEncoding returns the encoding with a name such as "cp437" or "shift_jis".
func ParseEncoding(name string) (encoding.Encoding, error) {
	name = strings.ToLower(name)
	if known, ok := windowsCodePages[name]; ok {
		name = known
	}
	if found, _ := ianaindex.IANA.Encoding(name); found != nil {
		return found, nil
	}
	if found, _ := htmlindex.Get(strings.Replace(name, "shift-jis", "shift_jis", 1)); found != nil && found != encoding.Replacement {
		return found, nil
	}
	return nil, errors.New("want the name of a code page, such as cp437, cp866, cp1252, shift_jis, gbk, big5 or euc-kr")
}
