// Bench compares dcar with the other compressors that are installed. It packs
// and unpacks each folder with each tool, checks that the files came back, and
// prints a Markdown table of sizes, times and peak memory.
//
//	go run ./tools/bench [flags] FOLDER...
//
// It needs bash, and GNU tar for the peers that compress one stream.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
)

const defaultCodecs = "mixed:level=1 mixed mixed:level=3 dynamic extended static"

type options struct {
	codecs, peers, dcar  string
	packPlot, unpackPlot string
	threads, runs        int
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	var o options
	flag.StringVar(&o.codecs, "codecs", defaultCodecs, "dcar's codec `settings`, separated by spaces")
	flag.StringVar(&o.peers, "peers", strings.Join(peerNames(), " "), "the peers' `names`, separated by spaces; those not installed are left out")
	flag.StringVar(&o.dcar, "dcar", "", "the dcar `program` (default: built from this module)")
	flag.StringVar(&o.packPlot, "plot", "", "plot total size against pack time in this SVG `file`")
	flag.StringVar(&o.unpackPlot, "plot-unpack", "", "plot total size against unpack time in this SVG `file`")
	flag.IntVar(&o.threads, "threads", 2, "threads for each tool that can use them")
	flag.IntVar(&o.runs, "runs", 1, "keep the best time and the highest memory of this many runs")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: go run ./tools/bench [flags] FOLDER...")
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.NArg() == 0 || o.threads < 1 || o.runs < 1 {
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, o, flag.Args(), os.Stdout)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, o options, folders []string, out io.Writer) error {
	tools, err := chooseTools(o)
	if err != nil {
		return err
	}
	var sets []set
	for _, folder := range folders {
		s, err := newSet(folder)
		if err != nil {
			return err
		}
		sets = append(sets, s)
	}
	scratch, err := os.MkdirTemp("", "dcar-bench")
	if err != nil {
		return err
	}
	defer removeAll(scratch)
	m := meter{scratch: filepath.Join(scratch, "work"), threads: o.threads, runs: o.runs}
	if m.dcar, err = findDcar(ctx, o, scratch); err != nil {
		return err
	}
	totals, err := m.compare(ctx, sets, tools, out)
	return errors.Join(err,
		writePlot(o.packPlot, "pack", totals, func(r result) cost { return r.pack }),
		writePlot(o.unpackPlot, "unpack", totals, func(r result) cost { return r.unpack }))
}

// findDcar returns the absolute path of the dcar to measure, building it if need be.
func findDcar(ctx context.Context, o options, scratch string) (string, error) {
	if o.dcar != "" {
		path, err := exec.LookPath(o.dcar)
		if err != nil {
			return "", err
		}
		return filepath.Abs(path)
	}
	if o.codecs == "" {
		return "", nil
	}
	path := filepath.Join(scratch, "dcar")
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", path, "github.com/antidictionary/dcar/cmd/dcar").CombinedOutput(); err != nil {
		return "", fmt.Errorf("building dcar: %w\n%s", err, output)
	}
	return path, nil
}
