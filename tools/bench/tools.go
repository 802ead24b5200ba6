package main

import (
	"fmt"
	"log"
	"os/exec"
	"slices"
	"strings"
)

// A tool is two bash scripts. Pack runs in the folder that holds $SET and writes
// $ARCHIVE; unpack runs in an empty folder. Both may use $THREADS and $PROGRAM.
type tool struct {
	name, program string
	pack, unpack  string
}

// reference is the peer against which times are given.
const reference = "7z-ppmd6"

const tarCreate = `tar --sort=name -cf - "./$SET"`

var peers = []tool{
	sevenZip(reference, "-m0=PPMd:o6:mem256m"),
	sevenZip("7z-ppmd32", "-m0=PPMd:o32:mem1g"),
	sevenZip("7z-lzma", "-mx9 -mmt$THREADS"),
	filter("gzip-6", "gzip", "-6", "-d"),
	filter("pigz-6", "pigz", "-6 -p$THREADS", "-d -p$THREADS"),
	filter("bzip2-9", "bzip2", "-9", "-d"),
	filter("zstd-9", "zstd", "-9 -T$THREADS --long=27", "-d --long=27"),
	filter("zstd-19", "zstd", "-19 -T$THREADS --long=27", "-d --long=27"),
	filter("xz-9", "xz", "-9 -T$THREADS", "-d -T$THREADS"),
	filter("bzip3", "bzip3", "-b32 -j$THREADS", "-d -j$THREADS"),
	kanzi("8"),
	kanzi("9"),
	{
		name: "bsc", program: "bsc",
		pack:   tarCreate + ` >"$ARCHIVE.tar" && bsc e "$ARCHIVE.tar" "$ARCHIVE" -b32 -e2`,
		unpack: `bsc d "$ARCHIVE" "$ARCHIVE.out" && tar -xf "$ARCHIVE.out"`,
	},
	{
		name: "lrzip", program: "lrzip",
		pack:   tarCreate + ` >"$ARCHIVE.tar" && lrzip -Q -p$THREADS -o "$ARCHIVE" "$ARCHIVE.tar"`,
		unpack: `lrzip -d -Q -p$THREADS -o "$ARCHIVE.out" "$ARCHIVE" && tar -xf "$ARCHIVE.out"`,
	},
	{
		name: "zpaq-5", program: "zpaq",
		pack: `zpaq a "$ARCHIVE" "$SET" -m5 -t$THREADS`, unpack: `zpaq x "$ARCHIVE" -t$THREADS`,
	},
}

func filter(name, program, packFlags, unpackFlags string) tool {
	return tool{
		name: name, program: program,
		pack:   fmt.Sprintf(`%s | %s %s >"$ARCHIVE"`, tarCreate, program, packFlags),
		unpack: fmt.Sprintf(`%s %s <"$ARCHIVE" | tar -xf -`, program, unpackFlags),
	}
}

func kanzi(level string) tool {
	const streams = " -j $THREADS -v 0 -i stdin -o stdout"
	return filter("kanzi-"+level, "kanzi", "-c -l "+level+streams, "-d"+streams)
}

func sevenZip(name, flags string) tool {
	return tool{name: name, program: "7zz", pack: `7zz a -t7z ` + flags + ` -- "$ARCHIVE" "$SET"`, unpack: `7zz x -mmt$THREADS "$ARCHIVE"`}
}

// ours starts the name of each tool that is the dcar under test.
const ours = "dcar"

// dcarTools returns a tool for each of the flag sets, which are separated by
// semicolons. The set "default" has no flags.
func dcarTools(prefix, program, flagSets string) []tool {
	var tools []tool
	for flags := range strings.SplitSeq(flagSets, ";") {
		flags = strings.Join(strings.Fields(flags), " ")
		if flags == "" {
			continue
		}
		if flags == "default" {
			flags = ""
		}
		tools = append(tools, tool{
			name: strings.TrimSpace(prefix + " " + flags), program: program,
			pack:   `"$PROGRAM" pack -q -j$THREADS ` + flags + ` -- "$ARCHIVE" "$SET"`,
			unpack: `"$PROGRAM" unpack -q -j$THREADS "$ARCHIVE"`,
		})
	}
	return tools
}

func peerNames() []string {
	var names []string
	for _, peer := range peers {
		names = append(names, peer.name)
	}
	return names
}

// installedPeers returns the named peers that can run here, in the order named.
func installedPeers(names string) ([]tool, error) {
	var tools []tool
	for name := range strings.FieldsSeq(names) {
		i := slices.Index(peerNames(), name)
		if i < 0 {
			return nil, fmt.Errorf("unknown peer %q; the peers are %s", name, strings.Join(peerNames(), " "))
		}
		if _, err := exec.LookPath(peers[i].program); err != nil {
			log.Printf("leaving out %s: %s is not installed", name, peers[i].program)
			continue
		}
		tools = append(tools, peers[i])
	}
	return tools, nil
}
