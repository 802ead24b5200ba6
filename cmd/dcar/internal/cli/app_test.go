package cli

import (
	"runtime/debug"
	"testing"
)

func TestTheVersionIsThatOfThisModuleInAnyProgram(t *testing.T) {
	dcar, other := debug.Module{Path: "github.com/antidictionary/dcar", Version: "v1.2.3"}, debug.Module{Path: "example.com/other", Version: "v9"}
	for build, want := range map[*debug.BuildInfo]string{
		nil: "", {Main: other}: "",
		{Main: dcar, Deps: []*debug.Module{&other}}: "v1.2.3",
		{Main: other, Deps: []*debug.Module{&dcar}}: "v1.2.3",
	} {
		if got := moduleVersion(build); got != want {
			t.Errorf("got %q for %v", got, build)
		}
	}
}
