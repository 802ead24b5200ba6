package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/convert"
	"github.com/antidictionary/dcar/cmd/dcar/internal/crypt"
	"github.com/antidictionary/dcar/cmd/dcar/internal/volume"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/peek"
)

// An editor runs add and remove.
type editor struct {
	packer
	// oldLock encrypts as the archive was encrypted.
	oldLock crypt.Lock
}

const howEditsWork = `Blocks that do not change are copied as they are, and the percentage of recovery
data is kept unless --recovery is given. A damaged archive is refused. The new
archive takes the old one's place only once it is complete and on the disk, and
a second add or remove of the same archive waits for the first.`

func addCommand(e *env) *cli.Command {
	p := &editor{packer: packer{env: e}}
	flags := append(p.flags(), boolFlag("sync", "also remove the entries below the paths that are no longer on disk", &p.pack.Sync), e.identityFlag())
	force := slices.IndexFunc(flags, func(flag cli.Flag) bool { return flag.Names()[0] == "force" })
	flags[force] = boolFlag("force f", "do nothing; it is accepted so that pack's flags work here", &p.pack.Overwrite)
	return &cli.Command{
		Name: "add", Usage: "add files to an archive, or bring them up to date", ArgsUsage: "ARCHIVE PATH...",
		Description: `An entry with the same path is replaced, and a file that has not changed is passed
over. What the archive holds already, such as an earlier version, is not stored again.
The setting and the window are those that the archive was packed with, unless flags
give others. --sync never removes what is excluded or could not be read; with -n
it lists what would go, each after "removing".

` + howEditsWork + `

  dcar pack kept.dcar notes
  dcar add --sync kept.dcar notes logs
  dcar add --prefix week-2 kept.dcar notes`,
		Flags: e.withCommonFlags(flags...), Action: p.add,
	}
}

func (p *editor) add(c *cli.Context) error {
	args, err := operands(c, 1, -1)
	if err != nil {
		return err
	}
	name := args[0]
	paths, err := p.inputs(args[1:])
	if err == nil {
		err = p.checkEditable(c, name)
	}
	if err == nil {
		err = p.settleOptions(name)
	}
	if err == nil && p.decrypted {
		err = p.checkInputsExist(paths) // before any prompt
	}
	if err != nil {
		return err
	}
	var removed int64
	p.pack.Removed = func(gone archive.Entry) {
		removed++
		p.listLine("removing " + archive.Escape(gone.Path))
	}
	summary, err := p.edit(c, func(ctx context.Context) (archive.Summary, error) {
		return archive.Add(ctx, name, paths, p.pack)
	})
	if err != nil && exitCode(err) != exitSkipped {
		return withName("adding to "+archive.Escape(name), err)
	}
	p.notef("%s", p.addSummary(summary, removed))
	return err
}

func (p *editor) addSummary(s archive.Summary, removed int64) string {
	line, alsoRemoved := "added "+entriesAndSize(s), "; removed "
	switch {
	case p.pack.DryRun:
		line, alsoRemoved = "would add "+entriesAndSize(s), "; would remove "
	case s.Entries == 0:
		line = "nothing was added"
	}
	if p.pack.Sync {
		line += alsoRemoved + plural(removed, "entry", "entries")
	}
	if p.pack.DryRun {
		return line
	}
	return line + "; the archive has " + formatSize(s.ArchiveSize)
}

func removeCommand(e *env) *cli.Command {
	p := &editor{packer: packer{env: e}}
	o := &p.pack
	flags := slices.Concat([]cli.Flag{
		valueFlag("exclude x", "keep what matches `GLOB` (repeatable)", func(pattern string) error {
			o.Exclude = append(o.Exclude, pattern)
			return nil
		}),
		boolFlag("dry-run n", "list what would be removed, and change nothing", &o.DryRun),
		boolFlag("check", "do nothing; a block that is coded again is always checked", &o.Check),
		e.identityFlag(),
	}, p.protectionFlags())
	return &cli.Command{
		Name: "remove", Usage: "take entries out of an archive", ArgsUsage: "ARCHIVE PATTERN...",
		Description: `Patterns work as for unpack. If one takes nothing, nothing is removed. An entry's
bytes go with it, except those that another entry repeats.

` + howEditsWork + `

  dcar pack kept.dcar notes logs
  dcar remove kept.dcar '*.log'`,
		Flags: e.withCommonFlags(flags...), Action: p.remove,
	}
}

func (p *editor) remove(c *cli.Context) error {
	args, err := operands(c, 2, -1)
	if err != nil {
		return err
	}
	name, o := args[0], &p.pack
	o.Options, p.writesArchive = p.options(), true
	if err := p.checkEditable(c, name); err != nil {
		return err
	}
	if err := p.settleEncryption(&o.WriteOptions, name); err != nil {
		return err
	}
	summary, err := p.edit(c, func(ctx context.Context) (archive.Summary, error) {
		selection := archive.Selection{Patterns: args[1:], Exclude: o.Exclude}
		return archive.Remove(ctx, name, archive.RemoveOptions{Selection: selection, WriteOptions: o.WriteOptions, DryRun: o.DryRun})
	})
	switch {
	case err != nil:
		return withName("removing from "+archive.Escape(name), err)
	case o.DryRun:
		p.notef("would remove %s", entriesAndSize(summary))
	default:
		p.notef("removed %s; the archive has %s", entriesAndSize(summary), formatSize(summary.ArchiveSize))
	}
	return nil
}

func entriesAndSize(s archive.Summary) string {
	if others := s.Entries - s.Files; others > 0 {
		return filesAndSize(s) + ", and " + plural(others, "other entry", "other entries")
	}
	return filesAndSize(s)
}

// checkEditable refuses what is no archive in a file, and readies the options for one that is encrypted.
func (p *editor) checkEditable(c *cli.Context, name string) error {
	if name == "-" {
		return usageErrorf("the archive must be a file, since it is replaced")
	}
	if parts := volume.Find(name, p.moreParts[name], startsFile); parts != nil && !parts.IsOneFile() {
		return hinted{fmt.Errorf("%q is in parts, which cannot be changed", parts.Stem),
			"join them first: " + joinCommand(archive.Escape(parts.Stem), len(disk.Volumes(parts.Stem)))}
	}
	info, err := os.Stat(name)
	if err != nil {
		return hintIf(err, fs.ErrNotExist, "'dcar pack' makes a new archive")
	}
	if !disk.ModeOf(info).IsRegular() {
		return hinted{fmt.Errorf("%q is not a file", name), fmt.Sprintf("the archive's name comes first, as in 'dcar %s NAME.dcar ...'", p.command)}
	}
	return p.withRawInput(name, func(r io.Reader) error {
		encrypts := p.keys.Encrypts() || p.keys.PassphraseFile != ""
		switch head, r := peek.Head(r); {
		case peek.IsAge(head):
			p.pack.Unwrap, p.decrypted = p.decryptForEdit, true
		case convert.KindOf(head) != nil:
			return p.foreignError(r)
		case encrypts && !c.IsSet("recovery"):
			// A failure is met again.
			if layout, _ := archive.NewReader(r, archive.Options{Threads: p.threads, Memory: p.memory}).Layout(c.Context); layout.Recovery > 0 {
				return hinted{usageErrorf("%q has recovery data, and %s", name, whyNoRecovery), "drop it with --recovery 0, and " + recoveryHint}
			}
		}
		return nil
	})
}

// decryptForEdit opens an encrypted archive, which stays encrypted: as the flags say, or else as it was.
func (p *editor) decryptForEdit(file *io.SectionReader) (*io.SectionReader, error) {
	defer p.bar.pause()()
	plain, err := p.keys.Open(file)
	if err != nil {
		return nil, err
	}
	plain.Strict()
	content := peek.Section(plain.Reader)
	p.oldLock = plain.Lock
	switch {
	case content == nil:
		_, damage := io.Copy(io.Discard, plain.Reader)
		return nil, cmp.Or(damage, errors.New("it is armored, so it cannot be changed in place"))
	case plain.Lock == nil && !p.keys.Encrypts() && !p.pack.DryRun:
		return nil, hinted{errors.New("it is encrypted to others too, and does not say to whom"), "name every recipient with -r"}
	}
	return content, nil
}

// edit runs an add or a remove.
func (p *editor) edit(c *cli.Context, run func(context.Context) (archive.Summary, error)) (summary archive.Summary, err error) {
	o := &p.pack
	switch {
	case o.Unwrap != nil && o.Recovery > 0:
		return summary, hinted{usageErrorf(whyNoRecovery), recoveryHint}
	case c.IsSet("recovery") && o.Recovery == 0:
		o.Recovery = -1
	}
	if o.Unwrap != nil && o.Wrap == nil {
		o.Wrap = p.wrapWith(func() (crypt.Lock, error) { return p.oldLock, nil })
	}
	end := p.rehearseIf(o.DryRun, &o.Options)
	err = p.track(c.Context, func(ctx context.Context) (err error) {
		summary, err = run(ctx)
		return err
	})
	return summary, hintIf(end(err), archive.ErrDamaged, "'dcar verify' says whether it can be repaired")
}
