package cli

import (
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"filippo.io/age/plugin"
	"github.com/rogpeppe/go-internal/testscript"
)

// Without this, each run of dcar under the race detector lingers for a second.
const raceOptions = "atexit_sleep_ms=0"

func TestMain(m *testing.M) {
	os.Setenv("GORACE", raceOptions)
	testscript.Main(m, map[string]func(){"dcar": Main, "age-plugin-clear": clearPlugin})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script", Condition: condition,
		Setup: func(e *testscript.Env) error {
			e.Setenv("GORACE", raceOptions)
			e.Setenv("PLUGIN_RECIPIENT", plugin.EncodeRecipient("clear", nil))
			e.Setenv("PLUGIN_IDENTITY", plugin.EncodeIdentity("clear", nil))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "noise": noise, "flip": flip, "cut": cut,
		},
	})
}

func number(ts *testscript.TestScript, digits string) int {
	n, err := strconv.Atoi(digits)
	ts.Check(err)
	return n
}

// exits CODE PROGRAM ARG... runs the program and checks its exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if code != number(ts, args[0]) {
		ts.Fatalf("the exit code is %d, want %s", code, args[0])
	}
}

// noise FILE SIZE writes bytes that depend only on SIZE.
func noise(ts *testscript.TestScript, _ bool, args []string) {
	data := make([]byte, number(ts, args[1]))
	random := rand.New(rand.NewPCG(uint64(len(data)), 0))
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), data, 0o600))
}

// flip FILE OFFSET inverts a byte.
func flip(ts *testscript.TestScript, _ bool, args []string) {
	data := []byte(ts.ReadFile(args[0]))
	data[number(ts, args[1])] ^= 0xff
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), data, 0o600))
}

// cut FILE N removes the last N bytes.
func cut(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.Truncate(ts.MkAbs(args[0]), int64(len(ts.ReadFile(args[0]))-number(ts, args[1]))))
}
