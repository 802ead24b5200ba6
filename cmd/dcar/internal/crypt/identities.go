package crypt

import (
	"bytes"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"filippo.io/age"
	"filippo.io/age/agessh"
	"filippo.io/age/plugin"
	"golang.org/x/crypto/ssh"

	"github.com/antidictionary/dcar/internal/peek"
)

// A sealedFile is an identity file that shows nothing of its keys without a passphrase.
// It stands among the identities, and is opened only if those before it do not fit.
type sealedFile struct {
	age.Identity // never called
	open         func() ([]age.Identity, error)
}

// loadIdentities reads the identity files once, however many archives are opened.
// Those that may need the user come last.
func (k *Keyring) loadIdentities() ([]age.Identity, error) {
	if k.identities != nil {
		return k.identities, nil
	}
	var quiet, asking []age.Identity
	for _, name := range k.IdentityFiles {
		data, err := k.readFile(name)
		if err != nil {
			return nil, err
		}
		identities, err := k.parseIdentities(name, data)
		if err != nil {
			return nil, err
		}
		for _, identity := range identities {
			if asks(identity) {
				asking = append(asking, identity)
			} else {
				quiet = append(quiet, identity)
			}
		}
	}
	k.identities = slices.Concat(quiet, asking)
	return k.identities, nil
}

// asks reports whether an identity depends on more than its file, so that its failure is not the archive's.
func asks(identity age.Identity) bool {
	switch identity.(type) {
	case sealedFile, *agessh.EncryptedSSHIdentity, *plugin.Identity:
		return true
	default:
		return false
	}
}

func (k *Keyring) parseIdentities(name string, data []byte) ([]age.Identity, error) {
	lines := keyLines(data)
	text := strings.Join(slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return line == "" }), "\n") + "\n"
	if strings.HasPrefix(text, "-----BEGIN") {
		data = []byte(text)
	}
	switch {
	case peek.IsAge(data):
		return k.sealed(name, func(passphrase string) ([]byte, error) {
			plain, err := (&Keyring{Ask: func(string) (string, error) { return passphrase, nil }}).Open(bytes.NewReader(data))
			if err != nil {
				return nil, err
			}
			plain.Strict()
			return io.ReadAll(plain.Reader)
		}), nil
	case strings.HasPrefix(text, "-----BEGIN"):
		return k.parseSSHIdentity(name, data)
	}
	return parseKeys(k, name, lines, "secret", k.parseIdentity)
}

func (k *Keyring) parseIdentity(key string) (age.Identity, error) {
	switch {
	case strings.HasPrefix(key, "AGE-PLUGIN-"):
		return plugin.NewIdentity(key, k.pluginUI())
	case strings.HasPrefix(key, "AGE-SECRET-KEY-PQ-"):
		return age.ParseHybridIdentity(key)
	default:
		return age.ParseX25519Identity(key)
	}
}

func (k *Keyring) askFor(name string) (string, error) {
	return k.Passphrase(fmt.Sprintf("Passphrase for %q", name))
}

// sealed returns the stand-in for a file that unseal turns into one without a passphrase.
func (k *Keyring) sealed(name string, unseal func(passphrase string) ([]byte, error)) []age.Identity {
	return []age.Identity{sealedFile{open: sync.OnceValues(func() ([]age.Identity, error) {
		passphrase, err := k.askFor(name)
		if err != nil {
			return nil, err
		}
		data, err := unseal(passphrase)
		if err != nil {
			// It is no fault of the archive, so the kind of error is dropped.
			return nil, fmt.Errorf("the identity file %q: %s", name, err.Error())
		}
		return k.parseIdentities(name, data)
	})}}
}

func (k *Keyring) parseSSHIdentity(name string, data []byte) ([]age.Identity, error) {
	identity, err := agessh.ParseIdentity(data)
	switch locked, isLocked := errors.AsType[*ssh.PassphraseMissingError](err); {
	case isLocked && locked.PublicKey == nil: // the older PEM form hides the public key too
		return k.sealed(name, func(passphrase string) ([]byte, error) {
			key, err := ssh.ParseRawPrivateKeyWithPassphrase(data, []byte(passphrase))
			if err != nil {
				return nil, err
			}
			block, err := ssh.MarshalPrivateKey(key, "")
			if err != nil {
				return nil, err
			}
			return pem.EncodeToMemory(block), nil
		}), nil
	case isLocked:
		identity, err = agessh.NewEncryptedSSHIdentity(locked.PublicKey, data, func() ([]byte, error) {
			passphrase, err := k.askFor(name)
			return []byte(passphrase), err
		})
	case bytes.HasPrefix(data, []byte("-----BEGIN ENCRYPTED PRIVATE KEY")):
		err = errors.New("it is encrypted in the form PKCS #8, which age cannot read; 'ssh-keygen -p -f FILE' rewrites it")
	}
	if err != nil {
		return nil, fmt.Errorf("the identity file %q: %w", name, err)
	}
	return []age.Identity{identity}, nil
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
	case *plugin.Identity:
		return identity.Recipient()
	default:
		return nil
	}
}
