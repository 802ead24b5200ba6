package archive_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/antidictionary/dcar/archive"
)

// Each change leaves the content, and the times are fixed, so only the change itself can show.
func TestAddNoticesEveryKindOfChange(t *testing.T) {
	for name, c := range map[string]struct {
		change func(at func(string) string) error
		want   func(entries map[string]archive.Entry) bool
	}{
		"the target of a symlink": {
			func(at func(string) string) error { return errors.Join(os.Remove(at("s")), os.Symlink("b", at("s"))) },
			func(entries map[string]archive.Entry) bool { return entries["s"].Target == "b" },
		},
		"a mode": {
			func(at func(string) string) error { return os.Chmod(at("c"), 0o600) },
			func(entries map[string]archive.Entry) bool { return entries["c"].Mode == 0o600 },
		},
		"an owner": {
			func(at func(string) string) error { return os.Chown(at("c"), 7, 8) },
			func(entries map[string]archive.Entry) bool {
				return *entries["c"].Owner == archive.Owner{UID: 7, GID: 8}
			},
		},
		"names that have parted, and each have another elsewhere": {
			func(at func(string) string) error {
				return errors.Join(os.Remove(at("b")), os.WriteFile(at("b"), []byte("same"), 0o644), os.Link(at("a"), at("../a")), os.Link(at("b"), at("../b")))
			},
			func(entries map[string]archive.Entry) bool {
				return entries["a"].Target == "" && entries["b"].Target == ""
			},
		},
		"names that have joined": {
			func(at func(string) string) error { return errors.Join(os.Remove(at("c")), os.Link(at("a"), at("c"))) },
			func(entries map[string]archive.Entry) bool { return entries["c"].Target == "a" },
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join(plant(t, files{"in/a": "same", "in/c": "same"}), "in")
			at := func(name string) string { return filepath.Join(dir, name) }
			check(t, errors.Join(os.Link(at("a"), at("b")), os.Symlink("a", at("s"))))
			opts := archive.WriteOptions{Codec: "store", ModTime: time.Unix(1000, 0)}
			name := onDisk(t, packAll(t, dir, opts))
			if err := c.change(at); os.IsPermission(err) {
				t.Skip("only root can")
			} else {
				check(t, err)
			}
			_, err := archive.Add(t.Context(), name, []string{"."}, archive.PackOptions{WriteOptions: opts, Dir: dir})
			check(t, err)
			entries, err := list(t, asFile(bytesOf(t, name), archive.Options{}))
			byPath := map[string]archive.Entry{}
			for _, e := range entries {
				byPath[e.Path] = e
			}
			if err != nil || len(entries) != 4 || !c.want(byPath) {
				t.Errorf("got %+v and %v", entries, err)
			}
		})
	}
}
