// Package crypt puts archives in the age format and takes them out of it.
package crypt

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"filippo.io/age"
	"filippo.io/age/agessh"
	"golang.org/x/crypto/ssh"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// ErrArgument is wrapped by the errors for a key that is given in the wrong way.
var ErrArgument = errors.New("bad key")

// A Keyring is the keys that a user has named, and a way to ask for passphrases.
type Keyring struct {
	// Recipients are public keys, or files that list them.
	Recipients []string
	// UsePassphrase says to encrypt to a passphrase, which is asked for.
	UsePassphrase bool
	// IdentityFiles hold secret keys.
	IdentityFiles []string
	// Ask reads a secret from the user.
	Ask func(prompt string) (string, error)

	identities []age.Identity // those of IdentityFiles, once they are read
	passphrase string         // the latest that fitted
}

// Encrypts reports whether the user has asked for encryption.
func (k *Keyring) Encrypts() bool { return k.UsePassphrase || len(k.Recipients) > 0 }

// Check refuses a secret key that was given in place of a name, without repeating it.
func (k *Keyring) Check() error {
	if slices.ContainsFunc(slices.Concat(k.Recipients, k.IdentityFiles), isSecret) {
		return fmt.Errorf("%w: a secret key is never taken as an argument, where others can see it; "+
			"give -i the file that holds it, and -r the public key", ErrArgument)
	}
	return nil
}

func isSecret(text string) bool {
	return strings.Contains(strings.ToUpper(text), "AGE-SECRET-KEY-") || strings.Contains(text, "PRIVATE KEY-----")
}

// Lock reads the recipients, or asks for the passphrase.
func (k *Keyring) Lock() (lock Lock, err error) {
	switch {
	case k.UsePassphrase && len(k.Recipients) > 0:
		return nil, fmt.Errorf("%w: age encrypts to recipients or to a passphrase, not to both", ErrArgument)
	case k.UsePassphrase:
		return k.passphraseLock()
	}
	for _, name := range k.Recipients {
		recipients, err := readRecipients(name)
		if err != nil {
			return nil, err
		}
		lock = append(lock, recipients...)
	}
	return lock, nil
}

func (k *Keyring) passphraseLock() (Lock, error) {
	passphrase, err := k.Ask("New passphrase")
	if err != nil {
		return nil, err
	}
	recipient, err := age.NewScryptRecipient(passphrase)
	if err != nil {
		return nil, err
	}
	again, err := k.Ask("The same again")
	if err == nil && again != passphrase {
		err = errors.New("the two passphrases differ")
	}
	return Lock{recipient}, err
}

// readRecipients takes a public key or, failing that, the name of a file of them.
func readRecipients(name string) (Lock, error) {
	lock, keyErr := parseRecipient(strings.TrimSpace(name))
	if keyErr == nil {
		return lock, nil
	}
	text, err := readKeyFile(name)
	switch {
	case err != nil && (strings.HasPrefix(name, "age1") || strings.HasPrefix(name, "ssh-")):
		return nil, fmt.Errorf("%w: %q: %w", ErrArgument, name, keyErr)
	case err != nil:
		return nil, fmt.Errorf("%w: the recipient is neither a public key nor a file of them: %w", ErrArgument, err)
	case isSecret(string(text)):
		return nil, fmt.Errorf("%w: %q holds a secret key, and -r takes the public one, which 'age-keygen -y' prints", ErrArgument, name)
	}
	return parseKeys(name, text, "public", parseRecipient)
}

func parseRecipient(key string) ([]age.Recipient, error) {
	if !strings.HasPrefix(key, "ssh-") {
		return age.ParseRecipients(strings.NewReader(key))
	}
	recipient, err := agessh.ParseRecipient(key)
	if err != nil {
		return nil, err
	}
	return Lock{recipient}, nil
}

// parseKeys reads a key a line. Its errors never quote one, which may be a secret.
func parseKeys[Key any](name string, text []byte, kind string, parse func(string) ([]Key, error)) (keys []Key, err error) {
	for i, line := range strings.Split(string(text), "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		parsed, err := parse(line)
		if err != nil {
			return nil, fmt.Errorf("line %d of %q is not a %s key of age or SSH", i+1, name, kind)
		}
		keys = append(keys, parsed...)
	}
	if len(keys) == 0 {
		return nil, fmt.Errorf("%q holds no %s key", name, kind)
	}
	return keys, nil
}

// readKeyFile takes the byte-order marks and UTF-16 that Windows saves.
func readKeyFile(name string) ([]byte, error) {
	const most = 16 << 20
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(transform.NewReader(io.LimitReader(file, most), unicode.BOMOverride(transform.Nop)))
}

// loadIdentities reads the identity files once, however many archives are opened.
func (k *Keyring) loadIdentities() ([]age.Identity, error) {
	if k.identities != nil {
		return k.identities, nil
	}
	var all []age.Identity
	for _, name := range k.IdentityFiles {
		identities, err := k.readIdentities(name)
		if err != nil {
			return nil, err
		}
		all = append(all, identities...)
	}
	k.identities = all
	return all, nil
}

func (k *Keyring) readIdentities(name string) ([]age.Identity, error) {
	text, err := readKeyFile(name)
	if err != nil {
		return nil, err
	}
	ask := func(string) (string, error) { return k.Ask(fmt.Sprintf("Passphrase for %q", name)) }
	if IsEncrypted(text) {
		plain, err := (&Keyring{Ask: ask}).Open(bytes.NewReader(text))
		if err == nil {
			text, err = io.ReadAll(plain.Reader)
		}
		if err != nil {
			// It is no fault of the archive, so the kind of error is dropped.
			return nil, fmt.Errorf("the identity file %q: %s", name, err.Error())
		}
	}
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("-----BEGIN")) {
		identity, err := parseSSHIdentity(text, ask)
		if err != nil {
			return nil, fmt.Errorf("the identity file %q: %w", name, err)
		}
		return []age.Identity{identity}, nil
	}
	return parseKeys(name, text, "secret", func(line string) ([]age.Identity, error) {
		return age.ParseIdentities(strings.NewReader(line))
	})
}

func parseSSHIdentity(pem []byte, ask func(string) (string, error)) (age.Identity, error) {
	identity, err := agessh.ParseIdentity(pem)
	if locked, ok := errors.AsType[*ssh.PassphraseMissingError](err); ok && locked.PublicKey != nil {
		return agessh.NewEncryptedSSHIdentity(locked.PublicKey, pem, func() ([]byte, error) {
			passphrase, err := ask("")
			return []byte(passphrase), err
		})
	}
	return identity, err
}

// recipientOf returns the public half of an identity, or nil if that is not known.
func recipientOf(identity age.Identity) age.Recipient {
	switch identity := identity.(type) {
	case *age.X25519Identity:
		return identity.Recipient()
	case *age.HybridIdentity:
		return identity.Recipient()
	case *agessh.Ed25519Identity:
		return identity.Recipient()
	case *agessh.RSAIdentity:
		return identity.Recipient()
	case *agessh.EncryptedSSHIdentity:
		return identity.Recipient()
	default:
		return nil
	}
}
