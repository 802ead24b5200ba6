// Command mutate measures how well the tests catch mistakes. It switches off one condition
// at a time, runs the tests, and prints whether they caught that or missed it. Some misses are
// harmless, such as a shortcut for speed, so read them. It changes no source file, but the tests then run
// without one of the guards, so use a container or a spare account. Run it from the module's root:
//
//	go run ./tools/mutate -n 100 -seed 7
//	go run ./tools/mutate -in spec/refdecoder -test "./tools/conformance -run RefdecoderVectors"
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("mutate: ")
	count := flag.Int("n", 100, "how many conditions to try")
	seed := flag.Uint64("seed", 1, "the seed that picks them")
	folders := flag.String("in", "archive cmd codecs format internal", "the `folders` or files whose conditions are tried")
	tests := flag.String("test", "", "the `arguments` of go test (default: the condition's package, and then ./...)")
	flag.Parse()
	conditions, err := findConditions(strings.Fields(*folders))
	if err == nil {
		rand.New(rand.NewPCG(*seed, 0)).Shuffle(len(conditions), func(i, j int) { conditions[i], conditions[j] = conditions[j], conditions[i] })
		err = run(conditions, *count, strings.Fields(*tests))
	}
	if err != nil {
		log.Fatal(err)
	}
}

func run(conditions []condition, count int, tests []string) error {
	dir, err := os.MkdirTemp("", "mutate")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if !passes("", ".", tests) {
		return errors.New("the tests fail as they are, or a package takes too long")
	}
	caught, tried := 0, conditions[:min(count, len(conditions))]
	for _, c := range tried {
		overlay, err := writeOverlay(dir, c)
		if err != nil {
			return err
		}
		verdict := "MISSED"
		if !passes(overlay, filepath.Dir(c.file), tests) {
			verdict, caught = "caught", caught+1
		}
		fmt.Printf("%s %s:%d: %s\n", verdict, c.file, c.line, c.text)
	}
	fmt.Printf("%d of %d caught, out of %d conditions\n", caught, len(tried), len(conditions))
	return nil
}

// writeOverlay returns the flag with which the go command reads c's file with c switched off.
func writeOverlay(dir string, c condition) (string, error) {
	original, err := filepath.Abs(c.file)
	if err != nil {
		return "", err
	}
	mutant, overlay := filepath.Join(dir, "mutant.go"), filepath.Join(dir, "overlay.json")
	replacement, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{original: mutant}})
	return "-overlay=" + overlay, errors.Join(err, os.WriteFile(mutant, c.switchedOff(), 0o600), os.WriteFile(overlay, replacement, 0o600))
}

// passes runs the given tests or else, since they are the likeliest to fail, those of pkg before all.
func passes(overlay, pkg string, tests []string) bool {
	if len(tests) > 0 {
		return goTest(overlay, append(tests, "-count=1")...) // a test that builds a program does not know of the overlay
	}
	return (pkg == "." || goTest(overlay, "./"+filepath.ToSlash(pkg))) && goTest(overlay, "./...")
}

func goTest(overlay string, args ...string) bool {
	cmd := exec.CommandContext(context.Background(), "go", append([]string{"test", "-vet=off", "-failfast", "-timeout=3m"}, args...)...)
	// In the environment, the overlay reaches the programs that tests build too.
	cmd.Env = append(os.Environ(), "RAPID_NOFAILFILE=true", "GOFLAGS="+strings.TrimSpace(os.Getenv("GOFLAGS")+" "+overlay))
	return cmd.Run() == nil
}
