package codecs_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/mixed"
)

// renamed is a codec under another name and number.
type renamed struct {
	codecs.Codec
	info codecs.Info
}

func (r renamed) Info() codecs.Info { return r.info }

func TestRegisterRefuses(t *testing.T) {
	for _, c := range []struct {
		info codecs.Info
		want string
	}{
		{codecs.Info{Number: mixed.Number, Name: "other"}, "clashes with mixed"},
		{codecs.Info{Number: 300, Name: "mixed"}, "clashes with mixed"},
		{codecs.Info{Number: 300, Name: "auto"}, "not a valid"},
		{codecs.Info{Number: 300, Name: "a:b"}, "not a valid"},
		{codecs.Info{Number: 300}, "not a valid"},
	} {
		t.Run(c.info.Name, func(t *testing.T) {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, c.want) {
					t.Errorf("Register panicked with %s, want %q", got, c.want)
				}
			}()
			codecs.Register(renamed{info: c.info})
		})
	}
}

func TestParseNamesTheFault(t *testing.T) {
	for _, c := range []struct {
		spec, names string
		want        error
	}{
		{"zip", `"zip"`, codecs.ErrUnknownCodec},
		{"mixed:", "key=value", codecs.ErrOption},
		{"mixed:level", "key=value", codecs.ErrOption},
		{"mixed:depth=2", `"depth"`, codecs.ErrOption},
		{"mixed:level=4", "1 to 3", codecs.ErrOption},
		{"mixed:level=1,level=2", "twice", codecs.ErrOption},
	} {
		if _, _, err := codecs.Parse(c.spec); !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.names) {
			t.Errorf("Parse(%q) gives %v, want %v and %s", c.spec, err, c.want, c.names)
		}
	}
	if _, err := codecs.ByNumber(999); !errors.Is(err, codecs.ErrUnknownCodec) || !strings.Contains(err.Error(), "999") {
		t.Errorf("ByNumber(999) gives %v", err)
	}
}
