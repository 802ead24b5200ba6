package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/antidictionary/dcar/archive"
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

// settleEncryption makes the options encrypt if the flags say so. It may ask for a passphrase.
func (e *env) settleEncryption(o *archive.WriteOptions) error {
	if err := e.keys.Check(); err != nil || !e.keys.Encrypts() {
		return err
	}
	if o.Recovery > 0 {
		return hinted{usageErrorf(whyNoRecovery), recoveryHint}
	}
	lock, err := e.keys.Lock()
	if o.Wrap = lock.Wrap; err != nil && slices.ContainsFunc(e.keys.Recipients, func(r string) bool { return strings.HasSuffix(r, ".dcar") }) {
		return hinted{err, "-r is for encryption; folders are packed whole without it"}
	}
	return err
}

// askSecret reads a line without echo from the terminal itself, since the standard
// streams may carry data.
func (e *env) askSecret(prompt string) (string, error) {
	in, out, err := openTerminal()
	if err != nil {
		return "", hinted{errors.New("there is no terminal on which to ask for the passphrase"), "in a script, use keys: -r to write and -i to read"}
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
