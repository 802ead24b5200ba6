package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
)

const sourceDateEpoch = "SOURCE_DATE_EPOCH"

type packer struct {
	*env
	pack          archive.PackOptions
	fast, best    bool
	fastRead      bool
	listName      string
	nullSeparated bool
}

func packCommand(e *env) *cli.Command {
	p := &packer{env: e}
	return &cli.Command{
		Name: "pack", Usage: "make an archive of files and folders", ArgsUsage: "[ARCHIVE] PATH...",
		Description: `One PATH alone is packed as PATH.dcar.
Paths are stored as given, cleaned, less any leading / or ../. Symbolic links are
stored, not followed. The archive takes its name only once it is complete and on
the disk. The same input and flags give the same bytes at any number of threads.
-f replaces only a file that is empty, is an archive or is named like one.

With -c auto, each block gets the smallest result of the codecs that fit in
--memory, and a notice names any that does not. The codec static needs more than
the default memory for the largest blocks; --block-size 16M lets it be tried.

  dcar pack notes
  dcar pack --best --recovery 5% -x '*.tmp' kept.dcar notes logs
  dcar pack -c dynamic:depth=4 --codec-for '*.jpg=store' site.dcar -C notes .
  dcar pack --volume-size 4G --recovery 10% sent.dcar notes
  find logs -name '*.log' -print0 | dcar pack -0 -T - logs.dcar
  sort logs/app.log | dcar pack --stdin-name sorted.log sorted.dcar -`,
		Flags: e.withCommonFlags(p.flags()...), Action: p.run,
	}
}

func (p *packer) flags() []cli.Flag {
	o := &p.pack
	return slices.Concat(
		p.presetFlags(),
		[]cli.Flag{excludeFlag(&o.Exclude), stringFlag("directory C", "take the paths as relative to `DIR`", &o.Dir), p.forceFlag()},
		[]cli.Flag{stringFlag("prefix", "store the paths below `DIR`", &o.Prefix)},
		p.protectionFlags(),
		p.inputFlags(),
		p.entryFlags(), p.codingFlags())
}

func (p *packer) run(c *cli.Context) error {
	args, err := operands(c, 1, -1)
	if err != nil {
		return err
	}
	name, paths := args[0], args[1:]
	if len(paths) == 0 && p.listName == "" {
		if name, err = archiveNameFor(args[0], p.pack.Dir); err != nil {
			return err
		}
		paths = args
	}
	paths, err = p.inputs(paths)
	if err != nil {
		return err
	}
	if err := p.settleOptions(name); err != nil {
		return err
	}
	if p.volumeSize > 0 {
		if err := p.leaveOutOldParts(name, paths); err != nil {
			return err
		}
	}
	end := p.rehearseIf(p.pack.DryRun, &p.pack.Options)
	var summary archive.Summary
	start := time.Now()
	err = p.track(c.Context, func(ctx context.Context) (err error) {
		if name == "-" {
			summary, err = archive.Pack(ctx, p.stdout, paths, p.pack)
		} else {
			summary, err = archive.PackFile(ctx, name, paths, p.pack)
		}
		return err
	})
	if err = end(err); err != nil && exitCode(err) != exitSkipped {
		return p.explain(withName("packing "+displayName(name, "to standard output"), err))
	}
	if line := packSummary(summary, time.Since(start)); p.pack.DryRun {
		p.notef("would pack %s", filesAndSize(summary))
	} else if name == args[0] {
		p.notef("%s", line)
	} else {
		p.notef("%s: %s", archive.Escape(name), line)
	}
	if !p.pack.DryRun {
		p.noteVolumes(name, p.pack.Recovery)
	}
	return err
}

func (p *packer) explain(err error) error {
	if p.listName != "" {
		err = hintIf(err, fs.ErrNotExist, "check the list of -T: look for stray spaces, and save the list as UTF-8")
	}
	return hintIf(err, fs.ErrExist, "use -f to replace it")
}

// settleOptions completes the library's options from the flags and the environment.
func (p *packer) settleOptions(name string) (err error) {
	o := &p.pack
	o.Options, o.Stdin = p.options(), p.stdin
	switch {
	case countTrue(p.fast, p.best, p.fastRead, o.Codec != "") > 1:
		return usageErrorf("choose one of --fast, --best, --fast-read and --codec")
	case o.Recompress && o.NoRecompress:
		return usageErrorf("choose one of --recompress and --no-recompress")
	case p.fastRead:
		o.Codec = archive.FastReadCodec
	case p.fast:
		o.Codec = archive.FastCodec
	case p.best:
		o.Codec = archive.BestCodec
	}
	if epoch := os.Getenv(sourceDateEpoch); epoch != "" && o.ModTime.IsZero() {
		if o.ModTime, err = parseTime("@" + epoch); err != nil {
			return usageErrorf("%s is %q: want a whole number of seconds", sourceDateEpoch, epoch)
		}
		o.ClampModTime = true
	}
	if err := p.checkOutput(name, o.Overwrite || o.DryRun); err != nil {
		return err
	}
	if err := cmp.Or(p.checkReplaceable(name), p.addListedExcludes(&o.Exclude)); err != nil {
		return err
	}
	return p.settleEncryption(&o.WriteOptions, name)
}

// addCodecRule reads GLOB=CODEC. Either side may hold "=", so the glob ends at
// the first one that a codec's name follows.
func (p *packer) addCodecRule(rule string) error {
	for i, c := range rule {
		name, _, _ := strings.Cut(rule[min(i+1, len(rule)):], ":")
		if c == '=' && i > 0 && name != "" && !strings.Contains(name, "=") {
			p.pack.CodecFor = append(p.pack.CodecFor, archive.CodecRule{Pattern: rule[:i], Codec: rule[i+1:]})
			return nil
		}
	}
	return errors.New("want GLOB=CODEC, such as '*.jpg=store'")
}

func parsePercent(value string) (float64, error) {
	percent, err := strconv.ParseFloat(strings.TrimSuffix(value, "%"), 64)
	if err != nil || !(percent >= 0 && percent <= 100) {
		return 0, errors.New("want a percentage from 0 to 100, such as 5%")
	}
	return percent, nil
}

func packSummary(s archive.Summary, elapsed time.Duration) string {
	ratio := ""
	if s.Size > 0 {
		ratio = fmt.Sprintf(" (%.1f%%)", 100*float64(s.ArchiveSize)/float64(s.Size))
	}
	return fmt.Sprintf("packed %s into %s%s in %.2f s", filesAndSize(s), formatSize(s.ArchiveSize), ratio, elapsed.Seconds())
}

func filesAndSize(s archive.Summary) string {
	return plural(s.Files, "file", "files") + ", " + formatSize(s.Size)
}
