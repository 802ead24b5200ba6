package crypt

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"strings"
	"testing"
	"testing/iotest"

	"filippo.io/age"

	"github.com/antidictionary/dcar/archive"
)

// failingFrom is a file whose bytes from an offset on cannot be read, but for its last chunk.
type failingFrom struct {
	*bytes.Reader
	offset int64
}

func (f failingFrom) ReadAt(p []byte, offset int64) (int, error) {
	if offset+int64(len(p)) > f.offset && offset < f.Size()-chunkSize {
		return 0, fs.ErrPermission
	}
	return f.Reader.ReadAt(p, offset)
}

func TestAFailedReadIsNotDamage(t *testing.T) {
	identity := must(age.GenerateX25519Identity())
	sealed := encrypt(make([]byte, 2*chunkSize+9), identity.Recipient())
	for name, r := range map[string]io.Reader{
		"the header of a pipe":  io.MultiReader(bytes.NewReader(sealed[:30]), iotest.ErrReader(fs.ErrPermission)),
		"the content of a pipe": io.MultiReader(bytes.NewReader(sealed[:chunkSize]), iotest.ErrReader(fs.ErrPermission)),
		"the content of a file": failingFrom{bytes.NewReader(sealed), chunkSize},
	} {
		plain, err := (&Keyring{identities: []age.Identity{identity}}).Open(r)
		if err == nil {
			_, err = io.ReadAll(plain.Reader)
		}
		if !errors.Is(err, fs.ErrPermission) || errors.Is(err, archive.ErrDamaged) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAPassphraseThatIsRefusedIsNotAskedForAgain(t *testing.T) {
	sealed, asked := encrypt([]byte("text"), quickPassphrase("right")), 0
	if _, err := (&Keyring{Ask: typing("wrong", &asked)}).Open(bytes.NewReader(sealed)); !errors.Is(err, ErrWrongKey) || asked != 1 {
		t.Errorf("asked %d times: %v", asked, err)
	}
	noTerminal := func(string) (string, error) { return "", fs.ErrClosed }
	if _, err := (&Keyring{Ask: noTerminal}).Open(bytes.NewReader(sealed)); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("without a terminal: %v", err)
	}
}

func TestFilesThatHoldNoKeyAreRefused(t *testing.T) {
	for want, content := range map[string][]byte{"holds no secret key": []byte("# a comment\n"), "too large": make([]byte, 16<<20+1)} {
		if _, err := (&Keyring{IdentityFiles: []string{"-"}, Stdin: bytes.NewReader(content)}).loadIdentities(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAKeyFromAPipeOpensSeveralArchives(t *testing.T) {
	first, second := must(age.GenerateX25519Identity()), must(age.GenerateX25519Identity())
	lock := must((&Keyring{Recipients: []string{first.Recipient().String() + "\n" + second.Recipient().String()}}).Lock())
	keys := &Keyring{IdentityFiles: []string{"-"}, Stdin: strings.NewReader(second.String())}
	for range 2 {
		if _, err := keys.Open(bytes.NewReader(encrypt(nil, lock...))); err != nil {
			t.Error(err)
		}
	}
}

func TestASealedKeyFileIsOpenedOnlyIfNoOtherKeyFits(t *testing.T) {
	identity, asked := must(age.GenerateX25519Identity()), 0
	sealed := save(t, encrypt([]byte(identity.String()), quickPassphrase("right")))
	data := encrypt(nil, identity.Recipient())
	keys := &Keyring{IdentityFiles: []string{sealed, save(t, []byte(identity.String()))}, Ask: typing("wrong", &asked)}
	if _, err := keys.Open(bytes.NewReader(data)); err != nil || asked > 0 {
		t.Errorf("asked %d times: %v", asked, err)
	}
	keys = &Keyring{IdentityFiles: []string{sealed}, Ask: typing("wrong", &asked)}
	if _, err := keys.Open(bytes.NewReader(data)); err == nil || errors.Is(err, archive.ErrDamaged) || !strings.Contains(err.Error(), "the identity file") {
		t.Errorf("its wrong passphrase gives %v", err)
	}
}

func TestRecipientsFromAPipeAreReadOnce(t *testing.T) {
	keys := &Keyring{Recipients: []string{"-"}, Stdin: strings.NewReader(must(age.GenerateX25519Identity()).Recipient().String())}
	must(0, keys.Check())
	if lock, err := keys.Lock(); err != nil || len(lock) != 1 {
		t.Errorf("got %d recipients and %v", len(lock), err)
	}
}
