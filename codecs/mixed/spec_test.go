package mixed

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "write spec/mixed-presets.md from the code")

const presetsPage = "../../spec/mixed-presets.md"

var specFactNames = strings.Fields(`history older word lastWord earlierWord shape recentBases expectations column
	above around afterOne afterTwo margin brackets lineShape sampleLow sampleHigh`)

func describeContext(c contextSpec) string {
	var parts []string
	if c.bytes != 0 {
		parts = append(parts, fmt.Sprintf("bytes %b", c.bytes))
	}
	for _, part := range []factPart{c.a, c.b} {
		if part.bits > 0 {
			parts = append(parts, fmt.Sprintf("%s:%d", specFactNames[part.fact], part.bits))
		}
	}
	if parts == nil {
		return "nothing"
	}
	return strings.Join(parts, ", ")
}

// describeRecipe lists a recipe's bytes, with what they mean beside them.
func describeRecipe(r *recipe) string {
	var f fields
	r.walk(&f)
	var page strings.Builder
	line := func(size int, comment string, values ...string) {
		fmt.Fprintf(&page, "%-18s | %s\n", fmt.Sprintf("% x", f.data[:size]), strings.Join(append([]string{comment}, values...), " "))
		f.data = f.data[size:]
	}
	contexts := func(name string, list []contextSpec) {
		line(1, name)
		for _, c := range list {
			line(5, " ", describeContext(c))
		}
	}
	contexts("slot lanes", r.slots)
	line(1+len(r.matchKeys), "match lanes and their keys")
	contexts("direct lanes", r.direct)
	gates := make([]string, len(r.gates))
	for i, gate := range r.gates {
		gates[i] = specFactNames[gate]
	}
	line(1+len(gates), "gates", gates...)
	line(4, "ranked, candidates, missLimit, leadLength")
	line(5, "keySparsity, restLength, shortcutLength, shortcutDoubt")
	line(3, "countLimit, directLimit")
	line(len(f.data), "weightRate, biasRate")
	return page.String()
}

func TestSpecListsThePresets(t *testing.T) {
	page := "# The presets of the mixed codec\n\n" +
		"Each recipe is given in hex, as [the parameters](mixed.md#2-parameters) would spell it out. What follows a `|` is comment:\n" +
		"`bytes` is in binary, with the latest byte on the right, and `shape:16` is the low 16 bits of that fact.\n"
	for i := range levels {
		for kind, name := range []string{"text", "records", "bases"} {
			page += fmt.Sprintf("\n## Preset %d, %s\n\n```\n%s```\n", i+1, name, describeRecipe(&levels[i].recipes[kind]))
		}
	}
	if *update {
		if err := os.WriteFile(presetsPage, []byte(page), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if written, err := os.ReadFile(presetsPage); err != nil || strings.ReplaceAll(string(written), "\r\n", "\n") != page {
		t.Errorf("%s does not list the presets of levels.go (%v). Released presets never change: tune by spelling recipes out", presetsPage, err)
	}
}
