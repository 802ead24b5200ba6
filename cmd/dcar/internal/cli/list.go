package cli

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
)

type lister struct {
	*env
	long, json, owners bool
	selection          archive.Selection
	out                *bufio.Writer
	totals             archive.Summary
}

func listCommand(e *env) *cli.Command {
	l := &lister{env: e}
	return &cli.Command{
		Name: "list", Usage: "show what an archive holds", ArgsUsage: "ARCHIVE [PATTERN...]",
		Description: `Backslashes, control characters and bytes that are not UTF-8 are shown escaped.
No file's data is read, so only verify finds damage to it. There is no progress
bar without --progress always.

` + patternHelp + `

With --json each entry is an object on a line: path, type (file, folder,
symlink, hardlink or fifo), size, mode (octal digits in a string) and mtime
(RFC 3339, in UTC); and where they apply codec, xxh64 (as xxhsum -H1 prints it)
and target, and with --owners uid and gid. Where a path or target is not UTF-8, path_base64 or target_base64
has its exact bytes.

  dcar list notes.dcar
  dcar list -l notes.dcar '*.txt'
  dcar list --json notes.dcar`,
		Flags: []cli.Flag{
			boolFlag("long l", "add mode, size, local time and codec, and totals", &l.long),
			boolFlag("json", "print one JSON object a line", &l.json),
			boolFlag("owners", "add the numbers of user and group to -l or --json", &l.owners),
			excludeFlag(&l.selection.Exclude), e.excludeFromFlag(),
			boolFlag("verbose v", "the same as -l", &l.long),
			e.identityFlag(), e.threadsFlag(), e.memoryFlag(), e.quietFlag(), e.progressFlag(),
		},
		Action: l.run,
	}
}

func (l *lister) run(c *cli.Context) error {
	args, err := operands(c, 1, -1)
	if err != nil {
		return err
	}
	if err := l.addListedExcludes(&l.selection.Exclude, args[0]); err != nil {
		return err
	}
	l.long = l.long || l.owners
	l.selection.Patterns, l.out = args[1:], bufio.NewWriter(l.stdout)
	err = l.read(args[0], l.options(), func(r *archive.Reader) error {
		return l.trackIfAsked(c.Context, func(ctx context.Context) error { return r.List(ctx, l.selection, l.print) })
	})
	if l.long && !l.json && (err == nil || l.totals.Entries > 0) {
		fmt.Fprintf(l.out, "total     %s %12d %s, %s\n", l.ownerColumn(""), l.totals.Size, plural(l.totals.Entries, "entry", "entries"), filesAndSize(l.totals))
	}
	return cmp.Or(l.out.Flush(), err)
}

func (l *lister) print(e archive.Entry) error {
	l.totals.Entries++
	if e.Type == archive.TypeFile {
		l.totals.Files++
		l.totals.Size += e.Size
	}
	if l.json {
		j := newJSONEntry(e)
		if l.owners && e.Owner != nil {
			j.UID, j.GID = &e.Owner.UID, &e.Owner.GID
		}
		return writeJSON(l.out, j)
	}
	line := archive.Escape(e.Path)
	if l.long {
		line = fmt.Sprintf("%s%s %12d %s %-8s %s%s", modeString(e), l.ownerColumn(ownerString(e.Owner)), e.Size,
			e.ModTime.Local().Format("2006-01-02 15:04"), cmp.Or(e.Codec, "-"), line, linkSuffix(e))
	}
	_, err := l.out.WriteString(line + "\n")
	return err
}

func (l *lister) ownerColumn(text string) string {
	if !l.owners {
		return ""
	}
	return fmt.Sprintf(" %-11s", text)
}

func ownerString(owner *archive.Owner) string {
	if owner == nil {
		return "-"
	}
	return fmt.Sprintf("%d/%d", owner.UID, owner.GID)
}

func linkSuffix(e archive.Entry) string {
	switch e.Type {
	case archive.TypeSymlink:
		return " -> " + archive.Escape(e.Target)
	case archive.TypeHardLink:
		return " link to " + archive.Escape(e.Target)
	default:
		return ""
	}
}

var typeLetters = map[archive.Type]byte{
	archive.TypeFile: '-', archive.TypeDir: 'd', archive.TypeSymlink: 'l', archive.TypeHardLink: 'h', archive.TypeFIFO: 'p',
}

// specialBits are the bits above the permissions, which ls shows in place of an x.
var specialBits = []struct {
	bit             fs.FileMode
	octal           fs.FileMode
	column          int
	withX, withoutX byte
}{
	{fs.ModeSetuid, 0o4000, 3, 's', 'S'},
	{fs.ModeSetgid, 0o2000, 6, 's', 'S'},
	{fs.ModeSticky, 0o1000, 9, 't', 'T'},
}

func modeString(e archive.Entry) string {
	mode := []byte(e.Mode.Perm().String())
	mode[0] = typeLetters[e.Type]
	for _, special := range specialBits {
		if e.Mode&special.bit == 0 {
			continue
		}
		if mode[special.column] == 'x' {
			mode[special.column] = special.withX
		} else {
			mode[special.column] = special.withoutX
		}
	}
	return string(mode)
}

type jsonEntry struct {
	jsonPath
	Type         string  `json:"type"`
	Size         int64   `json:"size"`
	Mode         string  `json:"mode"`
	ModTime      string  `json:"mtime"`
	Codec        string  `json:"codec,omitempty"`
	Sum          string  `json:"xxh64,omitempty"`
	Target       string  `json:"target,omitempty"`
	TargetBase64 []byte  `json:"target_base64,omitempty"`
	UID          *uint32 `json:"uid,omitempty"`
	GID          *uint32 `json:"gid,omitempty"`
}

func newJSONEntry(e archive.Entry) jsonEntry {
	mode := e.Mode.Perm()
	for _, special := range specialBits {
		if e.Mode&special.bit != 0 {
			mode |= special.octal
		}
	}
	j := jsonEntry{
		jsonPath: newJSONPath(e.Path), Type: e.Type.String(), Size: e.Size, Mode: fmt.Sprintf("%04o", uint32(mode)),
		ModTime: e.ModTime.UTC().Format(time.RFC3339Nano), Codec: e.Codec, Target: e.Target, TargetBase64: rawUnlessUTF8(e.Target),
	}
	if e.HasSum {
		j.Sum = fmt.Sprintf("%016x", e.Sum)
	}
	return j
}
