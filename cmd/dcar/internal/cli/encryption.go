package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/convert"
	"github.com/antidictionary/dcar/cmd/dcar/internal/crypt"
)

// listFlag returns a flag that collects its values. It checks none of them, since the
// message for a bad value repeats it.
func listFlag(names, usage string, values *[]string) cli.Flag {
	return valueFlag(names, usage, func(value string) error {
		*values = append(*values, value)
		return nil
	})
}

func (e *env) identityFlag() cli.Flag {
	return listFlag("identity i", "decrypt with the age or SSH secret key in `FILE` (repeatable)", &e.keys.IdentityFiles)
}

func (e *env) encryptionFlags() []cli.Flag {
	return []cli.Flag{
		listFlag("recipient r", "encrypt to an age or SSH public `KEY`, or a file of them (repeatable)", &e.keys.Recipients),
		boolFlag("passphrase", "encrypt to a passphrase, which is asked for", &e.keys.UsePassphrase),
	}
}

const (
	whyNoRecovery = "recovery data cannot help inside encryption, where one wrong bit costs 64 KiB and a damaged header costs everything"
	recoveryHint  = "put it outside: dcar pack -c store --recovery 5% outer.dcar encrypted.dcar"
)

func (e *env) passphraseFileFlag() cli.Flag {
	return stringFlag("passphrase-file", "take the first line of `FILE` as the passphrase; a dcar archive that is written is encrypted to it",
		&e.keys.PassphraseFile)
}

// checkKeys finds what is wrong with the keys before any prompt.
func (e *env) checkKeys() error {
	err := e.keys.Check()
	if err != nil && slices.ContainsFunc(e.keys.Recipients, func(r string) bool { return strings.HasSuffix(r, ".dcar") }) {
		return hinted{err, "-r is for encryption; folders are packed whole without it"}
	}
	return err
}

// passphraseFileEncrypts reports whether --passphrase-file implies --passphrase for an output.
// It does not if that is no dcar archive, or if the file may be there to open the
// input while the output has other keys.
func (e *env) passphraseFileEncrypts(output string) bool {
	keys := &e.keys
	switch {
	case keys.PassphraseFile == "":
		return false
	case e.command == "convert":
		target, isNamed := convert.TargetOf(output)
		return len(keys.Recipients) == 0 && (isNamed && target == convert.ToDcar || !isNamed && !e.readDcar)
	case e.decrypted: // add and remove keep an archive's keys
		return false
	default:
		return true
	}
}

// settleEncryption makes the options encrypt if the flags say so. A passphrase is asked
// for only when the archive is begun, after all the checks of its inputs and its name.
func (e *env) settleEncryption(o *archive.WriteOptions, output string) error {
	if e.passphraseFileEncrypts(output) {
		e.keys.UsePassphrase = true
	}
	if err := e.checkKeys(); err != nil || !e.keys.Encrypts() {
		return err
	}
	if o.Recovery > 0 {
		return hinted{usageErrorf(whyNoRecovery), recoveryHint}
	}
	o.Wrap = e.wrapWith(e.keys.Lock)
	return nil
}

// wrapWith returns what encrypts to a lock. That or a plugin may prompt, so the bar waits.
func (e *env) wrapWith(getLock func() (crypt.Lock, error)) func(io.Writer) (io.WriteCloser, error) {
	return func(w io.Writer) (io.WriteCloser, error) {
		defer e.bar.pause()()
		lock, err := getLock()
		if err != nil {
			return nil, err
		}
		return lock.Wrap(w)
	}
}

// askSecret reads a line without echo from the terminal itself, since the standard
// streams may carry data.
func (e *env) askSecret(prompt string) (string, error) {
	in, out, err := openTerminal()
	if err != nil {
		return "", hinted{errors.New("there is no terminal on which to ask for the passphrase"), "in a script, use --passphrase-file, or keys: -r to write and -i to read"}
	}
	defer out.Close()
	fmt.Fprintf(out, "%s: ", printable(prompt))
	defer fmt.Fprintln(out)
	var secret []byte
	err = e.interruptibly(context.Background(), func(ctx context.Context) (err error) {
		secret, err = readSecret(ctx, in)
		return err
	})
	if err == nil && len(secret) == 0 {
		err = errors.New("no passphrase was typed")
	}
	return string(secret), err
}

// readSecret closes the terminal, and turns its echo on again even if ctx ends first.
func readSecret(ctx context.Context, terminal *os.File) ([]byte, error) {
	fd := int(terminal.Fd())
	state, err := term.GetState(fd)
	if err != nil {
		return nil, errors.Join(err, terminal.Close())
	}
	typed := make(chan []byte, 1)
	go func() {
		secret, _ := term.ReadPassword(fd) // a failure leaves it empty
		typed <- secret
	}()
	select {
	case secret := <-typed:
		return secret, terminal.Close()
	case <-ctx.Done():
		return nil, errors.Join(ctx.Err(), term.Restore(fd, state)) // it is still being read
	}
}

func openTerminal() (in, out *os.File, err error) {
	inName, outName := "/dev/tty", "/dev/tty"
	if runtime.GOOS == "windows" {
		inName, outName = "CONIN$", "CONOUT$"
	}
	if in, err = os.OpenFile(inName, os.O_RDWR, 0); err != nil {
		return nil, nil, err
	}
	if out, err = os.OpenFile(outName, os.O_RDWR, 0); err != nil {
		in.Close()
	}
	return in, out, err
}
