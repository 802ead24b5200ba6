package main

import "testing"

func TestOnlyTheConditionIsSwitchedOff(t *testing.T) {
	const before, after = "package p\nfunc f() {\n\tif err != nil {}\n\tif n := g(); ", " {}\n}\n"
	found, err := conditionsOf("p.go", []byte(before+"n > 0 ||\nok"+after))
	if err != nil || len(found) != 1 {
		t.Fatalf("found %v: %v", found, err)
	}
	if got := string(found[0].switchedOff()); got != before+"false && (n > 0 ||\nok)"+after || found[0].line != 4 {
		t.Errorf("line %d gives %q", found[0].line, got)
	}
}
