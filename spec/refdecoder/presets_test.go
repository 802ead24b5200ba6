package main

import (
	"flag"
	"os"
	"strings"
	"testing"
)

var refresh = flag.Bool("refresh", false, "rewrite presets.hex from mixed-presets.md")

func TestPresetsAreThoseOfTheSpec(t *testing.T) {
	page, err := os.ReadFile("../mixed-presets.md")
	if err != nil {
		t.Fatal(err)
	}
	want := recipesOf(string(page))
	if *refresh {
		if err := os.WriteFile("presets.hex", []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	// A checkout on Windows may have changed the line ends.
	if strings.ReplaceAll(presets, "\r", "") != want {
		t.Fatal("presets.hex is stale; run: go test ./spec/refdecoder -run TestPresets -refresh")
	}
	for preset := byte(1); preset <= 3; preset++ {
		if _, err := readMixedParameters([]byte{preset, 8, 8, 8}, 0); err != nil {
			t.Errorf("preset %d: %v", preset, err)
		}
	}
}

// recipesOf returns the hex of each of the page's code blocks, one a line.
func recipesOf(page string) string {
	var recipes strings.Builder
	parts := strings.Split(page, "```")
	for i := 1; i < len(parts); i += 2 {
		for line := range strings.Lines(parts[i]) {
			digits, _, _ := strings.Cut(line, "|")
			recipes.WriteString(strings.Join(strings.Fields(digits), ""))
		}
		recipes.WriteString("\n")
	}
	return recipes.String()
}
