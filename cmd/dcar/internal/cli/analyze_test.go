package cli

import (
	"os"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/internal/memlimit"
)

// A greedy encoder has blocks of 10 bytes, and wants a terabyte for each byte.
type greedy struct{ codecs.Encoder }

func (greedy) BlockSize() int           { return 10 }
func (greedy) EncodeMemory(n int) int64 { return int64(n) << 40 }

func TestATrialThatCannotFitIsRefused(t *testing.T) {
	if memlimit.Hard().Source == "" {
		t.Skip("this system tells of no limit")
	}
	file, err := os.Open("analyze_test.go")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	err = new(env).runTrials(t.Context(), []trial{{spec: "greedy", encoder: greedy{}}}, file)
	if want := "greedy needs " + formatSize(10<<40+10); err == nil || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}
