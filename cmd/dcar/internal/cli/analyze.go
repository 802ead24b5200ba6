package cli

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/analysis"
	"github.com/antidictionary/dcar/internal/memlimit"
	"github.com/antidictionary/dcar/internal/spill"
)

// A trial is one codec's run on the file.
type trial struct {
	spec    string
	encoder codecs.Encoder
	analysis.Result
	streams []analysis.Stream
}

func analyzeCommand(e *env) *cli.Command {
	var specs []string
	var asJSON bool
	depth := -1
	return &cli.Command{
		Name: "analyze", Usage: "compare the codecs on a file", ArgsUsage: "FILE",
		Description: `For each codec this shows the coded size with no container, bits a byte, the part
of the size that is antidictionary, and the time to encode on one thread.

For the paper's codes it also counts symbols by case. Case 0 is a symbol that is new
to its context, Case 1 is the only one allowed and costs nothing, and Case 2 is one
among several. The symbols of static are bits.

For streams it also lists each stream, the codec that took it, and its bytes before
and after. The antidictionary of streams includes the plan of its steps.

With --json it prints one object with a member for each codec, which has size,
bits_per_byte, antidictionary_size, seconds and, where there are any, cases and
streams. A stream has name, codec, input and size.

  dcar analyze logs/app.log
  dcar analyze --depth 3 --json logs/app.log
  dcar analyze -c static -c static:coder=erase logs/app.log`,
		Flags: []cli.Flag{
			valueFlag("codec c", "try only `NAME[:key=value,...]` (repeatable; default: every codec)", func(spec string) error {
				if !slices.Contains(specs, spec) {
					specs = append(specs, spec)
				}
				return nil
			}),
			parsedFlag("depth", "run dynamic at depth `D`", &depth, parseCount),
			boolFlag("json", "print JSON", &asJSON),
			e.quietFlag(), e.progressFlag(),
		},
		Action: func(c *cli.Context) error {
			args, err := operands(c, 1, 1)
			if err != nil {
				return err
			}
			trials, err := newTrials(specs, depth)
			if err != nil {
				return err
			}
			if err := e.withInput(args[0], func(file *os.File) error { return e.runTrials(c.Context, trials, file) }); err != nil {
				return err
			}
			if asJSON {
				return writeTrialsJSON(e.stdout, trials)
			}
			return writeTrials(e.stdout, trials)
		},
	}
}

func newTrials(specs []string, depth int) ([]trial, error) {
	if len(specs) == 0 {
		for _, codec := range codecs.All() {
			specs = append(specs, codec.Info().Name)
		}
	}
	trials := make([]trial, len(specs))
	depthUnused := depth >= 0
	for i, spec := range specs {
		trials[i].spec = spec
		if name, settings, _ := strings.Cut(spec, ":"); name == "dynamic" && depth >= 0 {
			spec = strings.TrimSuffix(fmt.Sprintf("%s:depth=%d,%s", name, depth, settings), ",")
			depthUnused = false
		}
		var err error
		if _, trials[i].encoder, err = codecs.Parse(spec); err != nil {
			return nil, usageError{err}
		}
	}
	if depthUnused {
		return nil, usageErrorf("--depth is for dynamic, which is not among the codecs; give another its own, as in -c extended:depth=%d", depth)
	}
	return trials, nil
}

func (e *env) runTrials(ctx context.Context, trials []trial, file *os.File) error {
	room := memlimit.Hard()
	spool := spill.New(min(room.Bytes/8, 256<<20), "")
	defer spool.Close()
	data, err := rereadable(file, spool)
	if err != nil {
		return err
	}
	for _, t := range trials {
		if need := t.memory(data.Size()); need > room.Bytes {
			return fmt.Errorf("%s needs %s of memory, and %s leaves %s; choose other codecs with -c",
				t.spec, formatSize(need), room.Source, formatSize(room.Bytes))
		}
	}
	defer e.showBar()()
	for i := range trials {
		t := &trials[i]
		report := e.bar.beginStage(fmt.Sprintf("%s (%d of %d)", t.spec, i+1, len(trials)), data.Size())
		if t.Result, t.streams, err = analysis.MeasureStreams(ctx, t.encoder, data, data.Size(), report); err != nil {
			return fmt.Errorf("%s: %w", t.spec, err)
		}
	}
	return nil
}

// memory returns what the trial takes for a file of that size, which is coded a block at a time.
func (t *trial) memory(size int64) int64 {
	block := min(size, 32<<20)
	if sizer, ok := t.encoder.(codecs.BlockSizer); ok {
		block = min(block, int64(sizer.BlockSize()))
	}
	return block + t.encoder.EncodeMemory(int(block))
}

// rereadable returns the rest of a file, which it copies to spool if it is a stream.
func rereadable(file *os.File, spool *spill.Buffer) (*io.SectionReader, error) {
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		start, err := file.Seek(0, io.SeekCurrent)
		return io.NewSectionReader(file, start, max(info.Size()-start, 0)), err
	}
	size, err := io.Copy(spool, file)
	return io.NewSectionReader(spool, 0, size), err
}

func writeTrials(w io.Writer, trials []trial) error {
	width := len("codec")
	for _, t := range trials {
		width = max(width, len(printable(t.spec)))
	}
	var text bytes.Buffer
	table := tabwriter.NewWriter(&text, 0, 0, 0, ' ', tabwriter.AlignRight)
	row := func(name string, cells ...string) {
		fmt.Fprintf(table, "%-*s\t  %s\t\n", width, name, strings.Join(cells, "\t  "))
	}
	row("codec", "bytes", "bits/byte", "antidictionary", "seconds", "case 0", "case 1", "case 2")
	for _, t := range trials {
		cases := [...]string{"-", "-", "-"}
		for i := 0; t.Cases != nil && i < len(cases); i++ {
			cases[i] = strconv.FormatInt(t.Cases[i], 10)
		}
		row(printable(t.spec), strconv.FormatInt(t.Size, 10), fmt.Sprintf("%.3f", t.BitsPerByte()),
			strconv.FormatInt(t.Antidictionary, 10), fmt.Sprintf("%.3f", t.Time.Seconds()), cases[0], cases[1], cases[2])
	}
	if err := table.Flush(); err != nil {
		return err
	}
	for _, t := range trials {
		writeStreams(&text, t)
	}
	_, err := text.WriteTo(w)
	return err
}

func writeStreams(text *bytes.Buffer, t trial) {
	if len(t.streams) > 0 {
		fmt.Fprintf(text, "\n%12s %12s  %-6s  streams of %s\n", "input", "bytes", "codec", printable(t.spec))
	}
	for _, s := range t.streams {
		fmt.Fprintf(text, "%12d %12d  %-6s  %s\n", s.Input, s.Size, s.Codec, s.Name)
	}
}

type jsonTrial struct {
	Size               int64         `json:"size"`
	BitsPerByte        float64       `json:"bits_per_byte"`
	AntidictionarySize int64         `json:"antidictionary_size"`
	Seconds            float64       `json:"seconds"`
	Cases              *codecs.Cases `json:"cases,omitempty"`
	Streams            []jsonStream  `json:"streams,omitempty"`
}

type jsonStream struct {
	Name  string `json:"name"`
	Codec string `json:"codec"`
	Input int64  `json:"input"`
	Size  int64  `json:"size"`
}

func writeTrialsJSON(w io.Writer, trials []trial) error {
	bySpec := map[string]jsonTrial{}
	for _, t := range trials {
		var streams []jsonStream
		for _, s := range t.streams {
			streams = append(streams, jsonStream(s))
		}
		bySpec[t.spec] = jsonTrial{t.Size, t.BitsPerByte(), t.Antidictionary, t.Time.Seconds(), t.Cases, streams}
	}
	return writeJSON(w, bySpec)
}
