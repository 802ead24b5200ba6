package archive_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/codecs"
)

// runs codes each run of equal bytes as a count and the byte.
type runs struct{}

func init() { codecs.Register(runs{}) }

func (runs) Info() codecs.Info {
	return codecs.Info{Number: codecs.FirstThirdParty, Name: "runs", Summary: "run lengths"}
}

func (r runs) NewEncoder(settings ...codecs.Setting) (codecs.Encoder, error) {
	return r, r.Info().CheckKeys(settings)
}

func (runs) EncodeMemory(n int) int64 { return 2 * int64(n) }

func (runs) Encode(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, error) {
	payload := make([]byte, 0, 2*len(src))
	for i, b := range src {
		if last := len(payload) - 2; i > 0 && b == src[i-1] && payload[last] < 255 {
			payload[last]++
		} else {
			payload = append(payload, 1, b)
		}
	}
	return codecs.Block{Payload: payload}, progress.Report(ctx, len(src))
}

func (runs) DecodeMemory(codecs.Block, int) (int64, error) { return 0, nil }

func (runs) Decode(ctx context.Context, dst []byte, block codecs.Block, progress codecs.Progress) error {
	done, rest := 0, block.Payload
	for ; len(rest) >= 2 && int(rest[0]) <= len(dst)-done; rest = rest[2:] {
		for range rest[0] {
			dst[done] = rest[1]
			done++
		}
	}
	if len(rest) > 0 || done < len(dst) {
		return codecs.ErrCorrupt
	}
	return progress.Report(ctx, done)
}

// A codec from outside this module is used as the built-in ones are, once it is registered.
func Example_thirdPartyCodec() {
	ctx := context.Background()
	var out bytes.Buffer
	opts := archive.PackOptions{Stdin: strings.NewReader("aaaaaaaaaaaaaaaaargh\n"), StdinName: "cry"}
	opts.Codec = "runs"
	if _, err := archive.Pack(ctx, &out, []string{"-"}, opts); err != nil {
		fmt.Println(err)
	}

	r := archive.NewReader(bytes.NewReader(out.Bytes()), archive.Options{})
	err := r.List(ctx, archive.Selection{}, func(e archive.Entry) error {
		fmt.Printf("%s, coded by %s: ", e.Path, e.Codec)
		return r.Cat(ctx, os.Stdout, e.Path)
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output: cry, coded by runs: aaaaaaaaaaaaaaaaargh
}
