package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/convert"
	"github.com/antidictionary/dcar/cmd/dcar/internal/crypt"
	"github.com/antidictionary/dcar/cmd/dcar/internal/volume"
	"github.com/antidictionary/dcar/internal/memlimit"
	"github.com/antidictionary/dcar/internal/peek"
)

// withInput passes use the named file, or standard input for "-". An error comes
// back with the file's name.
func (e *env) withInput(name string, use func(*os.File) error) error {
	file := e.stdin
	if name != "-" {
		var err error
		if file, err = os.Open(name); err != nil {
			return err
		}
		defer file.Close()
	}
	return withName(displayName(name, "standard input"), use(file))
}

// withRawInput is withInput for an archive of any format, which nobody types, and which may be in parts.
func (e *env) withRawInput(name string, use func(io.Reader) error) error {
	if name == "-" && isTerminal(e.stdin) {
		return usageErrorf("standard input is a terminal, not an archive")
	}
	if parts := volume.Find(name, e.moreParts[name], startsFile); parts != nil {
		return e.withParts(parts, use)
	}
	return e.withInput(name, func(file *os.File) error { return use(file) })
}

// withPlainInput is withRawInput for what may be encrypted. A missing part is damage, even
// if use does not need it.
func (e *env) withPlainInput(name string, use func(io.Reader) error) error {
	if err := e.checkKeys(); err != nil {
		return err
	}
	return e.withRawInput(name, func(r io.Reader) error {
		return e.parts.withMissing(e.decrypting(r, use))
	})
}

func (e *env) decrypting(r io.Reader, use func(io.Reader) error) error {
	head, r := peek.Head(r)
	if !peek.IsAge(head) {
		e.readDcar = peek.IsDcar(head)
		if e.command == "convert" && !e.readDcar && e.parts.withMissing(nil) != nil {
			return nil // another format could take the zeros in a gap for data
		}
		return use(r)
	}
	plain, err := e.keys.Open(r)
	if err != nil {
		return err
	}
	e.decrypted = true
	if e.parts != nil {
		e.parts.stored = plain.Stored
	}
	head, r = peek.Head(plain.Reader)
	e.readDcar = peek.IsDcar(head)
	if convert.KindOf(head) != nil || e.command == "convert" && !e.readDcar {
		plain.Strict()
	}
	return e.withDecryption(use(r), plain)
}

// withDecryption makes sure that bytes which fail to decrypt count as damage, whatever
// the reader of the archive has made of their loss.
func (e *env) withDecryption(err error, plain *crypt.Plain) error {
	damage := plain.Damage()
	if damage == nil || errors.Is(err, damage) {
		return err
	}
	if e.parts != nil && !e.parts.IsOneFile() {
		damage = fmt.Errorf("%w (in %s)", damage, e.parts.Span(plain.Failed()))
	}
	if !errors.Is(err, archive.ErrDamaged) {
		return damage
	}
	e.sayf("dcar: %s", damage)
	return err
}

// withArchive is withPlainInput for a dcar archive.
func (e *env) withArchive(name string, use func(io.Reader) error) error {
	return e.withPlainInput(name, func(r io.Reader) error {
		head, r := peek.Head(r)
		if convert.KindOf(head) != nil && !e.parts.lacksFirst() {
			return e.foreignError(r)
		}
		r, release := abandonable(r)
		defer release()
		return use(r)
	})
}

// read opens the named archive, or standard input for "-", and passes it to use.
// An error comes back with the archive's name.
func (e *env) read(name string, options archive.Options, use func(*archive.Reader) error) error {
	return e.withArchive(name, func(r io.Reader) error { return use(archive.NewReader(r, options)) })
}

// abandonable gives a stream a form that the library can leave in the middle of a
// read, when there is a signal or an error.
func abandonable(r io.Reader) (_ io.Reader, release func()) {
	if peek.Section(r) != nil {
		return r, func() {}
	}
	out, in := io.Pipe()
	go func() {
		_, err := io.CopyBuffer(in, struct{ io.Reader }{r}, make([]byte, 128<<10))
		in.CloseWithError(err)
	}()
	return out, func() { out.Close() }
}

// foreignError says what an input of another format is, and what to do with it.
func (e *env) foreignError(r io.Reader) error {
	source, _ := convert.Open(r, e.memoryLimit()) // a damaged one is still of its kind
	return hinted{fmt.Errorf("%w: it is %v", archive.ErrNotArchive, source), foreignAdvice(source)}
}

func foreignAdvice(source *convert.Source) string {
	switch {
	case source.Convertible():
		return "'dcar convert IN OUT.dcar' makes a dcar archive of it"
	case source.Command() != "":
		return fmt.Sprintf("'%s' opens it", source.Command())
	case source.Layer != nil:
		return fmt.Sprintf("'dcar convert' takes tar, zip and 7z files; for one file, use '%s -dc <IN | dcar filter >OUT.dcar'", source.Layer.Name)
	default:
		return "'dcar convert' takes tar, zip and 7z files; unpack this one with its own program, and use 'dcar pack'"
	}
}

func (e *env) memoryLimit() int64 {
	return min(cmp.Or(e.memory, min(archive.DefaultMemory, memlimit.Room().Bytes)), memlimit.Hard().Bytes)
}
