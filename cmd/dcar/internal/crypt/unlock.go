package crypt

import (
	"errors"
	"fmt"

	"filippo.io/age"
)

// Errors for a file that is sound, as far as can be told, but stays shut.
var (
	ErrNoKey    = errors.New("it is encrypted to a key, and none was given")
	ErrWrongKey = errors.New("wrong key")
)

// An unlocker is the one identity that age is given. It tries the user's keys or
// asks for the passphrase, and keeps what came of that.
type unlocker struct {
	*Keyring
	fileKey []byte
	// lock is all the file's recipients, or nil if they are not all known.
	lock Lock
	// refusal is why no file key was had, unless the header is at fault.
	refusal error
}

// Unwrap asks only once, even if the file has to be opened again.
func (u *unlocker) Unwrap(stanzas []*age.Stanza) (_ []byte, err error) {
	switch {
	case u.fileKey != nil:
	case len(stanzas) == 1 && stanzas[0].Type == "scrypt":
		err = u.askPassphrase(stanzas)
	default:
		err = u.tryIdentities(stanzas)
	}
	return u.fileKey, err
}

// askPassphrase asks only if the one that fitted last does not.
func (u *unlocker) askPassphrase(stanzas []*age.Stanza) error {
	if u.passphrase != "" && u.tryPassphrase(u.passphrase, stanzas) == nil {
		return nil
	}
	passphrase, err := u.Passphrase("Passphrase")
	u.refusal = err
	if err != nil {
		return err
	}
	return u.tryPassphrase(passphrase, stanzas)
}

func (u *unlocker) tryPassphrase(passphrase string, stanzas []*age.Stanza) error {
	identity, err := age.NewScryptIdentity(passphrase)
	if err != nil {
		u.refusal = err
		return err
	}
	fileKey, err := identity.Unwrap(stanzas)
	if errors.Is(err, age.ErrIncorrectIdentity) {
		u.refusal = fmt.Errorf("%w: that is not its passphrase", ErrWrongKey)
	}
	if err != nil {
		return err
	}
	recipient, err := age.NewScryptRecipient(passphrase)
	u.fileKey, u.lock, u.passphrase = fileKey, Lock{recipient}, passphrase
	return err
}

func (u *unlocker) tryIdentities(stanzas []*age.Stanza) error {
	identities, err := u.loadIdentities()
	if err != nil {
		u.refusal = err
		return err
	}
	if err := u.tryEach(identities, stanzas); !errors.Is(err, age.ErrIncorrectIdentity) {
		return err
	}
	u.refusal = ErrNoKey
	if len(identities) > 0 {
		u.refusal = fmt.Errorf("%w: it is not encrypted to any identity that was given", ErrWrongKey)
	}
	return u.refusal
}

// tryEach returns [age.ErrIncorrectIdentity] if none of the identities fits.
func (u *unlocker) tryEach(identities []age.Identity, stanzas []*age.Stanza) error {
	for _, identity := range identities {
		if err := u.try(identity, stanzas); !errors.Is(err, age.ErrIncorrectIdentity) {
			if asks(identity) {
				u.refusal = err
			}
			return err
		}
	}
	return age.ErrIncorrectIdentity
}

func (u *unlocker) try(identity age.Identity, stanzas []*age.Stanza) (err error) {
	if file, sealed := identity.(sealedFile); sealed {
		identities, err := file.open()
		if err != nil {
			return err
		}
		return u.tryEach(identities, stanzas)
	}
	u.fileKey, err = identity.Unwrap(stanzas)
	if recipient := recipientOf(identity); err == nil && recipient != nil && len(stanzas) == 1 {
		u.lock = Lock{recipient}
	}
	return err
}
