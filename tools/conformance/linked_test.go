package conformance_test

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func TestLinkedExampleIsInItsVector(t *testing.T) {
	vector := readFile(t, vectorDir+"/valid/linked-example.dcar")
	lines := regexp.MustCompile(`(?m)^(\d+) \| ([0-9a-f ]+?) +\|`).FindAllStringSubmatch(string(readFile(t, "../../spec/linked.md")), -1)
	if len(lines) == 0 {
		t.Fatal("the page has no dump")
	}
	for _, line := range lines {
		at, err := strconv.Atoi(line[1])
		check(t, err)
		if got := fmt.Sprintf("% x", vector[at:][:len(strings.Fields(line[2]))]); got != line[2] {
			t.Errorf("at %d the vector has %s, but the dump has %s", at, got, line[2])
		}
	}
}
