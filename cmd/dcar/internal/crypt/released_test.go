package crypt

import (
	"bytes"
	"io"
	"os"
	"reflect"
	"testing"

	"github.com/antidictionary/dcar/archive"
)

const testdata = "../../../../testdata/"

// contents returns each entry's mode, time and bytes by its path.
func contents(t *testing.T, r io.Reader) map[string][]any {
	found := map[string][]any{}
	must(0, archive.NewReader(r, archive.Options{}).Walk(t.Context(), archive.Selection{}, func(e archive.Entry, content io.Reader) error {
		found[e.Path] = []any{e.Mode, e.ModTime.UnixNano(), must(io.ReadAll(content))}
		return nil
	}))
	return found
}

// The encrypted archive has the files of a vector, which the manifest describes.
func TestReleasedArchiveOpens(t *testing.T) {
	want := contents(t, bytes.NewReader(must(os.ReadFile(testdata+"vectors/valid/packed-edited.dcar"))))
	data := must(os.ReadFile(testdata + "encrypted/x25519.dcar"))
	for name, input := range map[string]io.Reader{"file": bytes.NewReader(data), "pipe": bytes.NewBuffer(data)} {
		plain := must((&Keyring{IdentityFiles: []string{testdata + "encrypted/key.txt"}}).Open(input))
		if got := contents(t, plain.Reader); len(got) == 0 || !reflect.DeepEqual(got, want) || plain.Damage() != nil {
			t.Errorf("from a %s, %d entries are not the %d that were packed, or there is damage: %v", name, len(got), len(want), plain.Damage())
		}
	}
}
