// Package crypt puts archives in the age format and takes them out of it.
package crypt

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"filippo.io/age"
	"filippo.io/age/plugin"

	"github.com/antidictionary/dcar/internal/textfile"
)

// ErrArgument is wrapped by the errors for a key that is given in the wrong way.
var ErrArgument = errors.New("bad key")

// A Keyring is the keys that a user has named, and a way to ask for passphrases.
type Keyring struct {
	// Recipients are public keys, or files that list them.
	Recipients []string
	// UsePassphrase says to encrypt to a passphrase, which is asked for.
	UsePassphrase bool
	// PassphraseFile, unless it is "", has in its first line the answer to each request for a passphrase.
	PassphraseFile string
	// IdentityFiles hold secret keys.
	IdentityFiles []string
	// Stdin is read for the file "-". It is nil if something else needs standard input.
	Stdin io.Reader
	// Ask reads a secret from the user.
	Ask func(prompt string) (string, error)
	// Sayf tells the user of a key that is passed over, and what a plugin has to say.
	Sayf func(format string, args ...any)

	// These are the contents of the files, which are read only once, since they may be pipes.
	recipients      Lock
	identities      []age.Identity
	savedPassphrase string

	passphrase string // the latest that fitted
}

// Encrypts reports whether the user has asked for encryption.
func (k *Keyring) Encrypts() bool { return k.UsePassphrase || len(k.Recipients) > 0 }

// Check finds what is wrong with the keys, as far as that takes no prompt. It refuses a
// secret key that was given in place of a name, without repeating it.
func (k *Keyring) Check() error {
	switch {
	case slices.ContainsFunc(slices.Concat(k.Recipients, k.IdentityFiles), isSecret):
		return fmt.Errorf("%w: a secret key is never taken as an argument, where others can see it; "+
			"give -i the file that holds it, and -r the public key", ErrArgument)
	case k.UsePassphrase && len(k.Recipients) > 0:
		return fmt.Errorf("%w: age encrypts to recipients or to a passphrase, not to both", ErrArgument)
	}
	if err := k.loadRecipients(); err != nil {
		return err
	}
	return k.loadPassphrase()
}

func isSecret(text string) bool {
	text = strings.ToUpper(text)
	return strings.Contains(text, "AGE-SECRET-KEY-") || strings.Contains(text, "PRIVATE KEY-----") ||
		slices.ContainsFunc(strings.Fields(text), func(word string) bool {
			_, _, err := plugin.ParseIdentity(word)
			return err == nil
		})
}

// Lock returns the recipients, or asks for the passphrase.
func (k *Keyring) Lock() (Lock, error) {
	if err := k.Check(); err != nil || !k.UsePassphrase {
		return k.recipients, err
	}
	passphrase, err := k.Passphrase("New passphrase")
	if err != nil {
		return nil, err
	}
	recipient, err := age.NewScryptRecipient(passphrase)
	if err != nil {
		return nil, err
	}
	again, err := k.Passphrase("The same again")
	if err == nil && again != passphrase {
		err = errors.New("the two passphrases differ")
	}
	return Lock{recipient}, err
}

// Passphrase returns the passphrase from its file, or else from the user.
func (k *Keyring) Passphrase(prompt string) (string, error) {
	if k.PassphraseFile == "" {
		return k.Ask(prompt)
	}
	err := k.loadPassphrase()
	return k.savedPassphrase, err
}

// loadPassphrase keeps spaces, as typing does.
func (k *Keyring) loadPassphrase() error {
	if k.PassphraseFile == "" || k.savedPassphrase != "" {
		return nil
	}
	data, err := k.readFile(k.PassphraseFile)
	if err != nil {
		return err
	}
	lines, err := textfile.Lines(data)
	if err != nil {
		return fmt.Errorf("the passphrase file %q: %w", k.PassphraseFile, err)
	}
	if len(lines) == 0 || lines[0] == "" {
		return fmt.Errorf("the first line of %q is empty, so it holds no passphrase", k.PassphraseFile)
	}
	k.savedPassphrase = lines[0]
	return nil
}

func (k *Keyring) readFile(name string) ([]byte, error) {
	const most = 16 << 20
	var r io.Reader
	switch {
	case name != "-":
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		r = file
	case k.Stdin == nil:
		return nil, fmt.Errorf("%w: standard input cannot hold both a key and something else", ErrArgument)
	default:
		r, k.Stdin = k.Stdin, nil
	}
	data, err := io.ReadAll(io.LimitReader(r, most+1))
	if len(data) > most {
		return nil, fmt.Errorf("%q is too large for a file of keys", name)
	}
	return data, err
}

// keyLines returns the lines of a file of keys, without spaces around them. What is not text has none.
func keyLines(data []byte) []string {
	lines, err := textfile.Lines(data)
	if err != nil {
		return nil
	}
	for i, line := range lines {
		lines[i] = strings.TrimSpace(line)
	}
	return lines
}

// parseKeys reads a key a line. Its errors never quote one, which may be a secret.
func parseKeys[Key any](k *Keyring, name string, lines []string, kind string, parse func(string) (Key, error)) (keys []Key, err error) {
	for i, line := range lines {
		if line == "" || line[0] == '#' {
			continue
		}
		switch key, err := parse(line); {
		case errors.Is(err, errUnsupported):
			k.Sayf("line %d of %q is passed over: %v", i+1, name, err)
		case err != nil:
			return nil, fmt.Errorf("line %d of %q is not a %s key of age or SSH", i+1, name, kind)
		default:
			keys = append(keys, key)
		}
	}
	if len(keys) == 0 {
		return nil, fmt.Errorf("%q holds no %s key that age can use", name, kind)
	}
	return keys, nil
}

// pluginUI lets a plugin, which is a program named age-plugin-NAME, talk to the user.
func (k *Keyring) pluginUI() *plugin.ClientUI { return plugin.NewTerminalUI(k.Sayf, k.Sayf) }
