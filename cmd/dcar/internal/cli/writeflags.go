package cli

import (
	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
)

// The commands that write archives share these groups of flags.

func (p *packer) presetFlags() []cli.Flag {
	return []cli.Flag{
		boolFlag("fast", "pack sooner: -c "+archive.FastCodec, &p.fast),
		boolFlag("best", "pack smaller: -c "+archive.BestCodec, &p.best),
		boolFlag("fast-read", "make it quick to read: -c "+archive.FastReadCodec, &p.fastRead),
		boolFlag("recompress", "see through deflate, as in gzip, zip, PDF and PNG (default: with the default codec and --best)", &p.pack.Recompress),
		boolFlag("no-recompress", "store deflate streams as they are", &p.pack.NoRecompress),
	}
}

func (p *packer) forceFlag() cli.Flag {
	return boolFlag("force f", "replace an existing archive, or write one to a terminal", &p.pack.Overwrite)
}

func (p *packer) protectionFlags() []cli.Flag {
	return append(p.encryptionFlags(), parsedFlag("recovery", "add `PERCENT` of recovery data, for 'dcar repair'", &p.pack.Recovery, parsePercent))
}

// entryFlags make sense only where there are entries with names and attributes.
func (p *packer) entryFlags() []cli.Flag {
	o := &p.pack
	return []cli.Flag{
		parsedFlag("mtime", "store `TIME` for every entry: 2024-05-01, 2024-05-01T12:00:00+02:00 or @SECONDS; UTC unless it says otherwise",
			&o.ModTime, parseTime),
		boolFlag("no-owner", "do not store user and group IDs", &o.NoOwner),
		boolFlag("no-solid", "give each file blocks of its own, and look for no repeats", &o.NoSolid),
		valueFlag("codec-for", "use another codec for some files: `GLOB=CODEC` (repeatable; the first match wins)", p.addCodecRule),
	}
}

func (p *packer) codingFlags() []cli.Flag {
	o := &p.pack
	return []cli.Flag{
		stringFlag("codec c", "compress with `CODEC`: NAME[:key=value,...] as 'dcar codecs' lists them, or auto (default: "+
			archive.DefaultCodec+")", &o.Codec),
		parsedFlag("block-size", "put at most `SIZE` in a block (default: the codec's choice, at most 32M)", &o.BlockSize, parseSize),
		boolFlag("no-dedup", "store again what the archive holds already", &o.NoDedup),
		parsedFlag("window", "look `SIZE` back for repeats in input that cannot be read again, such as a pipe (default: 1G)", &o.Window, parseSize),
		boolFlag("check", "decode each block again before writing it", &o.Check),
	}
}

func countTrue(conditions ...bool) (n int) {
	for _, condition := range conditions {
		if condition {
			n++
		}
	}
	return n
}
