package main

import (
	"slices"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/tools/internal/sample"
)

// realistic has a vector for each codec and setting that is long enough for counts to saturate and tables to fill.
func realistic() []scenario {
	const about = "Prose and a log, long enough to wear the model in."
	long := func(name, spec string, n int) scenario {
		return coded(name+"-long", spec, about, func(s sample.Source) []byte { return slices.Concat(s.Prose(n-n/4), s.Log(n/4)) })
	}
	everyKind := func(name, spec string) scenario {
		return coded(name+"-long", spec, "Prose, and then every kind of span, long enough to wear the model in.", func(s sample.Source) []byte {
			return slices.Concat(s.Prose(400_000), s.Log(100_000), s.Medley(20_000))
		})
	}
	packed := func(name, setting, spec string) scenario {
		return valid("streams-long-"+name, "Long files of each kind, as dcar packs them with "+setting+".", func(d *draft) {
			d.pack(archive.WriteOptions{Codec: spec}, d.longFiles()...)
		})
	}
	return []scenario{
		long("static-adaptive", "static:coder=adaptive", 300_000),
		long("static-erase", "static:coder=erase", 150_000),
		long("extended", "extended", 600_000),
		long("dynamic-adaptive", "dynamic:coder=adaptive", 500_000).slowly(),
		long("dynamic-paper", "dynamic:coder=paper", 300_000).slowly(),
		long("frozen", "frozen", 800_000),
		everyKind("mixed-1", "mixed:level=1"),
		everyKind("mixed-2", "mixed:level=2").slowly(),
		everyKind("mixed-3", "mixed:level=3").slowly(),
		packed("1", "streams:level=1", "streams:level=1").slowly(),
		packed("best", "--best", archive.BestCodec).slowly(),
		packed("default", "no options", archive.DefaultCodec).slowly(),
		packed("fast", "--fast", archive.FastCodec),
		packed("fast-read", "--fast-read", archive.FastReadCodec),
	}
}

// longFiles are each long enough for a recipe of their own.
func (d *draft) longFiles() []item {
	return []item{
		file("prose.txt", d.Prose(350_000)),
		file("server.log", d.Log(150_000)),
		file("table.csv", d.Table(150_000, ',')),
		file("reads.fq", d.Reads(130_000)),
		file("genes.fa", d.Sequences(70_000, "ACGT")),
		file("proteins.fa", d.Sequences(70_000, "ACDEFGHIKLMNPQRSTVWY")),
		file("x86", d.Calls(70_000)),
		file("arm64", d.ARM64(70_000)),
		file("samples", d.Records(60_000, 7)),
	}
}
