package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/ctxio"
	"github.com/antidictionary/dcar/internal/peek"
)

// catNamed writes the files that names stand for: as paths or, failing that, as patterns.
func (e *env) catNamed(ctx context.Context, in io.Reader, names []string) error {
	isPipe := peek.Section(in) == nil
	r := archive.NewReader(in, e.options())
	if e.gunzip {
		r = r.Gunzip()
	}
	if isPipe && slices.ContainsFunc(names, func(name string) bool { return strings.ContainsAny(name, "*?[{") }) {
		return e.catMatchesOfPipe(ctx, r, names)
	}
	err := r.Cat(ctx, e.stdout, names...)
	if isPipe || !errors.Is(err, archive.ErrNoMatch) || errors.Is(err, archive.ErrDamaged) {
		return err
	}
	var paths []string // nothing has been written
	for _, name := range names {
		before := len(paths)
		err := r.List(ctx, archive.Selection{Patterns: []string{name}}, func(entry archive.Entry) error {
			if entry.Type == archive.TypeFile || entry.Type == archive.TypeHardLink {
				paths = append(paths, entry.Path)
			}
			return nil
		})
		if err != nil {
			return err
		} else if len(paths) == before {
			return fmt.Errorf("%q takes no file", name)
		}
	}
	return r.Cat(ctx, e.stdout, paths...)
}

func (e *env) catMatchesOfPipe(ctx context.Context, r *archive.Reader, patterns []string) error {
	out, files := ctxio.NewWriter(ctx, e.stdout), 0
	err := r.Walk(ctx, archive.Selection{Patterns: patterns}, func(entry archive.Entry, content io.Reader) (err error) {
		switch entry.Type {
		case archive.TypeHardLink:
			return fmt.Errorf("%q is a hard link, which cannot be followed in a pipe", entry.Path)
		case archive.TypeFile:
			files++
			err = copyFile(out, entry, content)
		default:
		}
		return err
	})
	if err == nil && files == 0 {
		return errors.New("the patterns take no file")
	}
	return err
}
