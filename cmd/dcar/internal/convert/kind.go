// Package convert turns an archive of one format into one of another. Each format that is
// read is a directory of members, and each that is written is a sink for them.
package convert

import (
	"bytes"
	"encoding/hex"
	"regexp"
	"sync"

	"github.com/antidictionary/dcar/cmd/dcar/internal/convert/decompress"
	"github.com/antidictionary/dcar/format"
)

// A Kind is a format that is known by its first bytes.
type Kind struct {
	Name  string
	magic string // a pattern for the first bytes, in hexadecimal
	// stream is nil unless the format is a layer of compression around one stream.
	stream decompress.Format
	// command opens a format that is not read here.
	command string
}

// The kinds of archive that can be converted.
var (
	Tar      = &Kind{Name: "tar"}
	Zip      = &Kind{Name: "zip", magic: "504b(0304|0506|0708|3030504b0304)"}
	SevenZip = &Kind{Name: "7z", magic: hex.EncodeToString([]byte(sevenZipMagic))}
)

const (
	viaBsdtar = "bsdtar -cf - @IN | dcar convert - OUT.dcar"
	via7z     = "7zz x IN"
)

// The mark of a disc image lies beyond the first bytes.
var discImage = &Kind{Name: "ISO 9660", command: viaBsdtar}

var kinds = []*Kind{
	Zip, SevenZip,
	{Name: "gzip", magic: "1f8b08", stream: (*decompress.Decoder).Gzip},
	{Name: "bzip2", magic: "425a683[1-9](314159265359|177245385090)", stream: (*decompress.Decoder).Bzip2},
	{Name: "xz", magic: "fd377a585a00", stream: (*decompress.Decoder).Xz},
	{Name: "zstd", magic: "28b52ffd|5.2a4d18", stream: (*decompress.Decoder).Zstd},
	{Name: "lz4", magic: "04224d18|02214c18", stream: (*decompress.Decoder).Lz4},
	{Name: "lzip", magic: "4c5a49500.", stream: (*decompress.Decoder).Lzip},
	{Name: "compress", magic: "1f9d[0189].", stream: (*decompress.Decoder).Compress},
	// It has no mark, but a round dictionary size, a size that is unknown or plausible, and then a zero.
	{Name: "lzma", magic: "([0-9a-d].00.0(0[1-9a-f]|[1-9a-f].)..|[0-9a-d].00.000(0[1-9a-f]|[1-9a-f].)|[0-9a-d].00[1-9a-f]00000)f{16}00|5d00.0.{14}00000000",
		stream: (*decompress.Decoder).Lzma},
	{Name: "lzop", magic: "894c5a4f000d0a1a0a", command: "lzop -dc IN | dcar convert - OUT.dcar"},
	{Name: "lrzip", magic: "4c525a4900", command: "lrzcat IN | dcar convert - OUT.dcar"},
	{Name: "grzip", magic: "47525a6970494900", command: viaBsdtar},
	{Name: "uuencoded", magic: "626567696e(2d626173653634)?20(3[0-7]){3}20", command: viaBsdtar},
	{Name: "rar", magic: "526172211a07", command: viaBsdtar},
	{Name: "cpio", magic: "30373037303[127]|c771|71c7", command: viaBsdtar},
	{Name: "Debian package", magic: "213c617263683e0a64656269616e", command: "dpkg-deb --fsys-tarfile IN | dcar convert - OUT.dcar"},
	{Name: "Unix ar", magic: "213c617263683e0a", command: viaBsdtar},
	{Name: "RPM", magic: "edabeedb", command: viaBsdtar},
	{Name: "xar", magic: "78617221001c", command: viaBsdtar},
	{Name: "cab", magic: "4d53434600000000", command: viaBsdtar},
	{Name: "lha", magic: "....2d6c(68|7a)..2d", command: viaBsdtar},
	{Name: "WARC", magic: "574152432f3[01]2e", command: viaBsdtar},
	{Name: "mtree", magic: "236d74726565", command: viaBsdtar},
	{Name: "shar", magic: "23212f62696e2f73680a232054686973206973206120736865", command: "unshar IN"},
	{Name: "WIM", magic: "4d5357494d000000", command: via7z},
	{Name: "squashfs", magic: "68737173", command: via7z},
}

var magics = sync.OnceValue(func() (patterns []*regexp.Regexp) {
	for _, kind := range kinds {
		patterns = append(patterns, regexp.MustCompile("^("+kind.magic+")"))
	}
	return patterns
})

// KindOf returns the format of a file that starts with head. It is nil for a dcar
// archive, and for what is not known.
func KindOf(head []byte) *Kind {
	if bytes.HasPrefix(head, []byte(format.Magic)) {
		return nil
	}
	if isTarHeader(head) {
		return Tar
	}
	start := hex.EncodeToString(head[:min(len(head), 32)])
	for i, magic := range magics() {
		if magic.MatchString(start) {
			return kinds[i]
		}
	}
	return nil
}

// IsCompression reports whether the kind is a layer that is read through. It may be nil.
func (k *Kind) IsCompression() bool { return k != nil && k.stream != nil }

func streamFormat(head []byte) decompress.Format {
	if kind := KindOf(head); kind != nil {
		return kind.stream
	}
	return nil
}
