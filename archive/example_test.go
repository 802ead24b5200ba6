package archive_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/antidictionary/dcar/archive"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Pack a folder into a file, verify it, and unpack it elsewhere.
func Example() {
	ctx := context.Background()
	dir := must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(dir)
	name := filepath.Join(dir, "omega.dcar")

	must(archive.PackFile(ctx, name, []string{"omega"}, archive.PackOptions{Dir: "../format", Exclude: []string{"*_test.go", "testdata"}}))

	r := must(archive.Open(name, archive.Options{}))
	defer r.Close()
	must(r.Verify(ctx, archive.VerifyOptions{Against: "../format"}))
	summary := must(r.Unpack(ctx, dir, archive.UnpackOptions{}))
	fmt.Println(summary.Entries, "entries,", summary.Files, "file")
	// Output: 2 entries, 1 file
}

// poems returns an archive of two files.
func poems(opts archive.WriteOptions) []byte {
	var out bytes.Buffer
	w := must(archive.NewWriter(context.Background(), &out, opts))
	err := errors.Join(
		w.Add(archive.Entry{Path: "poems/frog", Mode: 0o644}, strings.NewReader("an old pond\n")),
		w.Add(archive.Entry{Path: "poems/crow", Mode: 0o644}, strings.NewReader("a bare branch\n")),
		w.Close())
	return must(out.Bytes(), err)
}

func ExampleWriter() {
	var out bytes.Buffer
	w := must(archive.NewWriter(context.Background(), &out, archive.WriteOptions{Codec: "dynamic:depth=3"}))
	if err := w.Add(archive.Entry{Path: "song", Mode: 0o644}, strings.NewReader(strings.Repeat("la ", 1000))); err != nil {
		fmt.Println(err)
	}
	if err := w.Close(); err != nil {
		fmt.Println(err)
	}

	err := archive.NewReader(&out, archive.Options{}).List(context.Background(), archive.Selection{}, func(e archive.Entry) error {
		fmt.Println(e.Path, e.Size, e.Codec)
		return nil
	})
	fmt.Println(err)
	// Output:
	// song 3000 dynamic
	// <nil>
}

// Damage costs only the files in the block that it hits.
func ExampleReader_Walk() {
	data := poems(archive.WriteOptions{Codec: "store", NoSolid: true})
	data[bytes.Index(data, []byte("pond"))] = 'b'

	r := archive.NewReader(bytes.NewReader(data), archive.Options{Warn: func(w archive.Warning) {
		if w.Kind == archive.WarnLost {
			fmt.Println(w)
		}
	}})
	err := r.Walk(context.Background(), archive.Selection{}, func(e archive.Entry, content io.Reader) error {
		fmt.Print(e.Path, ": ")
		_, err := io.Copy(os.Stdout, content)
		return err
	})
	fmt.Println(errors.Is(err, archive.ErrDamaged))
	// Output:
	// poems/frog: lost: its block is damaged or missing
	// poems/crow: a bare branch
	// true
}

func ExampleReader_FS() {
	r := archive.NewReader(bytes.NewReader(poems(archive.WriteOptions{})), archive.Options{})
	fsys := must(r.FS(context.Background()))
	fmt.Println(must(fs.Glob(fsys, "poems/*")))
	fmt.Printf("%s", must(fs.ReadFile(fsys, "poems/frog")))
	// Output:
	// [poems/crow poems/frog]
	// an old pond
}

func ExampleReader_Repair() {
	original := poems(archive.WriteOptions{Recovery: 5})
	damaged := bytes.Clone(original)
	clear(damaged[:4096])

	var repaired bytes.Buffer
	report := must(archive.NewReader(bytes.NewReader(damaged), archive.Options{}).Repair(context.Background(), &repaired))
	fmt.Println(report.Sectors, bytes.Equal(repaired.Bytes(), original))
	// Output: 1 true
}
