package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/quote"
)

func infoCommand(e *env) *cli.Command {
	var asJSON bool
	return &cli.Command{
		Name: "info", Usage: "show an archive's sizes, setting and recovery data", ArgsUsage: "ARCHIVE",
		Description: `No file's data is decoded, so only verify finds damage to it. The sizes of an
encrypted archive are those inside the encryption.

With --json it prints one object: entries, files, size, archive_size, ratio
(archive_size over size, unless that is 0), repeated (bytes saved), blocks, codecs
(objects with name, blocks, size and stored_size), setting (codec, block_size and
window, if the archive says), seen_through (bytes of files that were deflated) and
inflated (bytes stored in their place), whole_folders (objects with path, as in list),
recovery_percent and encrypted.

  dcar info notes.dcar
  dcar info --json notes.dcar`,
		Flags: []cli.Flag{boolFlag("json", "print JSON", &asJSON), e.identityFlag(), e.threadsFlag(), e.memoryFlag(), e.quietFlag()},
		Action: func(c *cli.Context) error {
			args, err := operands(c, 1, 1)
			if err != nil {
				return err
			}
			return e.read(args[0], e.options(), func(r *archive.Reader) error { return e.printInfo(c.Context, r, asJSON) })
		},
	}
}

// printInfo prints, of a damaged archive, what could be read.
func (e *env) printInfo(ctx context.Context, r *archive.Reader, asJSON bool) error {
	layout, err := r.Layout(ctx)
	if err != nil && exitCode(err) != exitDamaged {
		return err
	}
	info := newArchiveInfo(layout, e.decrypted)
	if asJSON {
		return cmp.Or(writeJSON(e.stdout, info), err)
	}
	_, writeErr := io.WriteString(e.stdout, info.String())
	return cmp.Or(writeErr, err)
}

type archiveInfo struct {
	Entries     int64        `json:"entries"`
	Files       int64        `json:"files"`
	Size        int64        `json:"size"`
	ArchiveSize int64        `json:"archive_size"`
	Ratio       float64      `json:"ratio,omitempty"`
	Repeated    int64        `json:"repeated"`
	Blocks      int64        `json:"blocks"`
	Codecs      []codecInfo  `json:"codecs"`
	Setting     *settingInfo `json:"setting,omitempty"`
	SeenThrough int64        `json:"seen_through"`
	Inflated    int64        `json:"inflated"`
	Whole       []jsonPath   `json:"whole_folders"`
	Recovery    float64      `json:"recovery_percent"`
	Encrypted   bool         `json:"encrypted"`

	wholeNames quote.List
}

type settingInfo struct {
	Codec     string `json:"codec"`
	BlockSize int64  `json:"block_size,omitempty"`
	Window    int64  `json:"window"`
}

// String gives the setting in the flags of pack.
func (s *settingInfo) String() string {
	presets := map[string]string{
		"": "not told", archive.DefaultCodec: "the default",
		archive.FastCodec: "--fast", archive.FastReadCodec: "--fast-read", archive.BestCodec: "--best",
	}
	text := cmp.Or(presets[s.Codec], "-c "+archive.Escape(s.Codec))
	if s.BlockSize > 0 {
		text += ", with blocks of " + formatSize(s.BlockSize)
	}
	return text
}

type codecInfo struct {
	Name       string `json:"name"`
	Blocks     int64  `json:"blocks"`
	Size       int64  `json:"size"`
	StoredSize int64  `json:"stored_size"`
}

func newArchiveInfo(s archive.Layout, encrypted bool) archiveInfo {
	info := archiveInfo{
		Entries: s.Entries, Files: s.Files, Size: s.Size, ArchiveSize: s.ArchiveSize, Repeated: s.Repeated,
		Blocks: int64(len(s.Blocks)), Codecs: []codecInfo{}, Recovery: s.Recovery, Encrypted: encrypted,
		Setting: (*settingInfo)(s.Setting), Whole: []jsonPath{}, SeenThrough: s.Deflated, Inflated: s.Inflated,
	}
	for _, path := range s.Whole {
		info.Whole = append(info.Whole, newJSONPath(path))
		info.wholeNames.Add(path)
	}
	if s.Size > 0 {
		info.Ratio = float64(s.ArchiveSize) / float64(s.Size)
	}
	for _, block := range s.Blocks {
		i := slices.IndexFunc(info.Codecs, func(c codecInfo) bool { return c.Name == block.Codec })
		if i < 0 {
			i, info.Codecs = len(info.Codecs), append(info.Codecs, codecInfo{Name: block.Codec})
		}
		c := &info.Codecs[i]
		c.Blocks, c.Size, c.StoredSize = c.Blocks+1, c.Size+block.Size, c.StoredSize+block.StoredSize
	}
	return info
}

func (info archiveInfo) String() string {
	var b strings.Builder
	row := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "%-10s %s\n", label, fmt.Sprintf(format, args...))
	}
	row("entries", "%d, of them %s", info.Entries, plural(info.Files, "file", "files"))
	row("original", "%s (%d bytes)", formatSize(info.Size), info.Size)
	row("archive", "%s (%d bytes)%s", formatSize(info.ArchiveSize), info.ArchiveSize, info.share(info.ArchiveSize))
	if info.SeenThrough > 0 {
		row("deflate", "%s seen through%s, which hold %s", formatSize(info.SeenThrough), info.share(info.SeenThrough), formatSize(info.Inflated))
		row("repeats", "%s saved", formatSize(info.Repeated))
	} else {
		row("repeats", "%s saved%s", formatSize(info.Repeated), info.share(info.Repeated))
	}
	row("blocks", "%d", info.Blocks)
	for _, c := range info.Codecs {
		row("  "+c.Name, "%s, %s into %s", plural(c.Blocks, "block", "blocks"), formatSize(c.Size), formatSize(c.StoredSize))
	}
	if info.Setting != nil {
		row("setting", "%v", info.Setting)
		row("window", "%s", formatSize(info.Setting.Window))
	}
	if info.wholeNames.Len() > 0 {
		row("whole", "%v", &info.wholeNames)
	}
	if info.Recovery > 0 {
		row("recovery", "%.3g%%", info.Recovery)
	} else {
		row("recovery", "none")
	}
	if info.Encrypted {
		row("encrypted", "with age")
	}
	return b.String()
}

func (info archiveInfo) share(size int64) string {
	if size == 0 || info.Size == 0 {
		return ""
	}
	return fmt.Sprintf(", %.1f%% of the original", 100*float64(size)/float64(info.Size))
}
