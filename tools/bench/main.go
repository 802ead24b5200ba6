// Bench compares dcar with the other compressors that are installed. It packs
// and unpacks each folder with each tool, checks that the files came back, and
// prints Markdown tables of sizes, times and peak memory.
//
//	go run ./tools/bench [flags] FOLDER...
//	go run ./tools/bench -report [flags] FILE...
//
// With -record, each result is appended to a file, and the same command carries
// on where it was stopped. The second form prints such files. It takes sizes
// from all of them, and times from the last that has any, since the times of
// different runs cannot be compared.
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
	"slices"
	"strings"
	"syscall"
)

type options struct {
	dcar, flagSets       string
	old, oldFlagSets     string
	peers, record        string
	columns              string
	packPlot, unpackPlot string
	threads, runs        int
	sizesOnly, report    bool
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	var o options
	flag.StringVar(&o.dcar, "dcar", "", "the dcar `program` (default: built from this module)")
	flag.StringVar(&o.flagSets, "flags", "--fast-read; --fast; default; --best", "`sets` of flags for dcar pack, separated by semicolons; \"-c NAME\" is one too")
	flag.StringVar(&o.old, "old", "", "a second dcar `program` to measure, such as the last release")
	flag.StringVar(&o.oldFlagSets, "old-flags", "--fast-read; --fast; default; --best", "`sets` of flags for the second dcar")
	flag.StringVar(&o.peers, "peers", strings.Join(peerNames(), " "), "the peers' `names`, separated by spaces; those not installed are left out")
	flag.IntVar(&o.threads, "threads", 2, "threads for each tool that can use them")
	flag.IntVar(&o.runs, "runs", 1, "keep the best time and the highest memory of this many runs")
	flag.BoolVar(&o.sizesOnly, "sizes", false, "only pack, and keep only the sizes")
	flag.StringVar(&o.record, "record", "", "append each result to this TSV `file`, and skip those that it has")
	flag.BoolVar(&o.report, "report", false, "measure nothing, and print the files that -record wrote")
	flag.StringVar(&o.columns, "columns", "", "print only these `tools`, in this order, separated by semicolons")
	flag.StringVar(&o.packPlot, "plot", "", "plot total size against pack time in this SVG `file`")
	flag.StringVar(&o.unpackPlot, "plot-unpack", "", "plot total size against unpack time in this SVG `file`")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: go run ./tools/bench [flags] FOLDER...\n       go run ./tools/bench -report [flags] FILE...")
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

func run(ctx context.Context, o options, args []string, out io.Writer) error {
	if o.report {
		var runs []results
		for _, file := range args {
			rs, err := readResults(file)
			if err != nil {
				return err
			}
			runs = append(runs, rs)
		}
		return report(o, runs, out)
	}
	rec, err := openRecord(o.record)
	if err != nil {
		return err
	}
	if err = measureFolders(ctx, o, args, rec); len(rec.results) == 0 {
		return err
	}
	return errors.Join(err, report(o, []results{rec.results}, out))
}

func measureFolders(ctx context.Context, o options, folders []string, rec *record) error {
	var sets []set
	for _, folder := range folders {
		s, err := newSet(folder)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(sets, func(other set) bool { return other.name == s.name }) {
			return fmt.Errorf("two sets are named %s", s.name)
		}
		sets = append(sets, s)
	}
	scratch, err := os.MkdirTemp("", "dcar-bench")
	if err != nil {
		return err
	}
	defer removeAll(scratch)
	tools, err := chooseTools(ctx, o, scratch)
	if err != nil {
		return err
	}
	m := meter{scratch: filepath.Join(scratch, "work"), threads: o.threads, runs: o.runs, sizesOnly: o.sizesOnly}
	return m.measureAll(ctx, sets, tools, rec)
}

func chooseTools(ctx context.Context, o options, scratch string) ([]tool, error) {
	others, err := installedPeers(o.peers)
	if err != nil {
		return nil, err
	}
	var tools []tool
	if o.flagSets != "" {
		program, err := findDcar(ctx, o.dcar, scratch)
		if err != nil {
			return nil, err
		}
		tools = dcarTools(ours, program, o.flagSets)
	}
	if o.old != "" {
		program, err := findDcar(ctx, o.old, scratch)
		if err != nil {
			return nil, err
		}
		tools = append(tools, dcarTools("old", program, o.oldFlagSets)...)
	}
	return append(tools, others...), nil
}

// findDcar returns the absolute path of a program. For no name it builds dcar from this module.
func findDcar(ctx context.Context, program, scratch string) (string, error) {
	if program != "" {
		path, err := exec.LookPath(program)
		if err != nil {
			return "", err
		}
		return filepath.Abs(path)
	}
	path := filepath.Join(scratch, "dcar")
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", path, "github.com/antidictionary/dcar/cmd/dcar").CombinedOutput(); err != nil {
		return "", fmt.Errorf("building dcar: %w\n%s", err, output)
	}
	return path, nil
}
