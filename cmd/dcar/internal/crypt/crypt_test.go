package crypt

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	cryptorand "crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"filippo.io/age"
	"golang.org/x/crypto/ssh"
	"golang.org/x/text/encoding/unicode"

	"github.com/antidictionary/dcar/archive"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func encrypt(plain []byte, recipients ...age.Recipient) []byte {
	return must(io.ReadAll(must(age.EncryptReader(bytes.NewReader(plain), recipients...))))
}

func save(t *testing.T, content []byte) string {
	name := filepath.Join(t.TempDir(), "key")
	must(0, os.WriteFile(name, content, 0o600))
	return name
}

func quickPassphrase(passphrase string) age.Recipient {
	recipient := must(age.NewScryptRecipient(passphrase))
	recipient.SetWorkFactor(2)
	return recipient
}

func typing(passphrase string, times *int) func(string) (string, error) {
	return func(string) (string, error) {
		*times++
		return passphrase, nil
	}
}

func TestKeysAsPeopleSaveThem(t *testing.T) {
	native, hybrid := must(age.GenerateX25519Identity()), must(age.GenerateHybridIdentity())
	secret, public := "# a comment\n"+native.String()+"\n", native.Recipient().String()
	utf16 := func(text string) []byte {
		return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes([]byte(strings.ReplaceAll(text, "\n", "\r\n"))))
	}
	sshKey := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	sshPublic := ssh.MarshalAuthorizedKey(must(ssh.NewPublicKey(sshKey.Public())))
	for name, c := range map[string]struct {
		recipient string
		identity  []byte
	}{
		"native":            {public, []byte(secret)},
		"post-quantum":      {hybrid.Recipient().String(), []byte(hybrid.String())},
		"by PowerShell":     {save(t, utf16(public+"\n")), utf16(secret)},
		"stray spaces":      {" " + public + " ", []byte("\ufeff " + native.String() + " \n\n")},
		"under a phrase":    {public, encrypt([]byte(secret), quickPassphrase("sesame"))},
		"SSH":               {string(sshPublic), pem.EncodeToMemory(must(ssh.MarshalPrivateKey(sshKey, "")))},
		"SSH with a phrase": {save(t, sshPublic), pem.EncodeToMemory(must(ssh.MarshalPrivateKeyWithPassphrase(sshKey, "", []byte("sesame"))))},
	} {
		t.Run(name, func(t *testing.T) {
			k := &Keyring{Recipients: []string{c.recipient}, IdentityFiles: []string{save(t, c.identity)}, Ask: typing("sesame", new(int))}
			first := must(k.Open(bytes.NewReader(encrypt([]byte("text"), must(k.Lock())...))))
			second := must(k.Open(bytes.NewReader(encrypt(must(io.ReadAll(first.Reader)), first.Lock...))))
			if got := must(io.ReadAll(second.Reader)); string(got) != "text" {
				t.Errorf("got %q", got)
			}
		})
	}
}

func TestWrongKeyIsNotDamage(t *testing.T) {
	data := encrypt([]byte("text"), quickPassphrase("sesame"))
	if _, err := (&Keyring{Ask: typing("barley", new(int))}).Open(bytes.NewReader(data)); !errors.Is(err, ErrWrongKey) || errors.Is(err, archive.ErrDamaged) {
		t.Errorf("a wrong passphrase gives %v", err)
	}
	mac := bytes.Index(data, []byte("\n--- ")) + 6
	for name, damaged := range map[string][]byte{"cut": data[:mac], "MAC": append(append(data[:mac:mac], "AAAAAAAA"...), data[mac+8:]...)} {
		if _, err := (&Keyring{Ask: typing("sesame", new(int))}).Open(bytes.NewReader(damaged)); errors.Is(err, ErrWrongKey) || !errors.Is(err, archive.ErrDamaged) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestOnlyAuthenticBytesComeOut(t *testing.T) {
	plain := make([]byte, 3*chunkSize+100)
	must(rand.NewChaCha8([32]byte{}).Read(plain))
	data := encrypt(plain, quickPassphrase("sesame"))
	middle, end := bytes.Clone(data), bytes.Clone(data)
	middle[chunkSize*3/2]++
	end[len(end)-1]++
	holed := bytes.Clone(plain)
	clear(holed[chunkSize : 2*chunkSize])
	for name, c := range map[string]struct {
		input io.Reader
		want  []byte
	}{
		"the middle of a file": {bytes.NewReader(middle), holed},
		"the middle of a pipe": {bytes.NewBuffer(middle), plain[:chunkSize]},
		"the end of a file":    {bytes.NewReader(end), plain[:3*chunkSize]},
	} {
		asked := 0
		p := must((&Keyring{Ask: typing("sesame", &asked)}).Open(c.input))
		if got := must(io.ReadAll(p.Reader)); !bytes.Equal(got, c.want) || !errors.Is(p.Damage(), archive.ErrDamaged) || asked != 1 {
			t.Errorf("%s: got %d bytes and %v, after %d prompts", name, len(got), p.Damage(), asked)
		}
	}

	failure := errors.New("failure")
	p := must((&Keyring{Ask: typing("sesame", new(int))}).Open(io.MultiReader(bytes.NewReader(data[:1000]), iotest.ErrReader(failure))))
	if _, err := io.ReadAll(p.Reader); !errors.Is(err, failure) || p.Damage() != nil {
		t.Errorf("a failure to read gives %v and %v", err, p.Damage())
	}
}

func TestAPassphraseIsAskedForOnlyWhenItIsNew(t *testing.T) {
	answers := []string{"sesame", "barley"}
	k := &Keyring{Ask: func(string) (answer string, _ error) {
		answer, answers = answers[0], answers[1:]
		return answer, nil
	}}
	for _, passphrase := range []string{"sesame", "sesame", "barley"} {
		if _, err := k.Open(bytes.NewReader(encrypt(nil, quickPassphrase(passphrase)))); err != nil {
			t.Errorf("%s: %v", passphrase, err)
		}
	}
}

// A fixedRecipient gives its own stanza, as a plugin may.
type fixedRecipient age.Stanza

func (r fixedRecipient) Wrap([]byte) ([]*age.Stanza, error) {
	return []*age.Stanza{(*age.Stanza)(&r)}, nil
}

func TestNoHeaderIsWrittenThatCannotBeRead(t *testing.T) {
	identity := must(age.GenerateX25519Identity())
	other := Lock{fixedRecipient{Type: "other"}}
	for name, c := range map[string]struct {
		others   Lock
		readable bool
	}{
		"1,024 recipients": {slices.Repeat(other, 1023), true},
		"1,025 recipients": {slices.Repeat(other, 1024), false},
		"a long header":    {Lock{fixedRecipient{Type: "other", Body: make([]byte, 2<<20)}}, false},
		"many arguments":   {Lock{fixedRecipient{Type: "other", Args: slices.Repeat([]string{"a"}, 200)}}, false},
	} {
		var file bytes.Buffer
		w, err := append(c.others, identity.Recipient()).Wrap(&file)
		if !c.readable {
			if !errors.Is(err, ErrArgument) || file.Len() > 0 {
				t.Errorf("%s: %v, after %d bytes", name, err, file.Len())
			}
			continue
		}
		must(io.WriteString(must(w, err), "text"))
		must(0, w.Close())
		if got := must(io.ReadAll(must(age.Decrypt(&file, identity)))); string(got) != "text" {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestSSHKeysAsAgeTakesThem(t *testing.T) {
	key := must(rsa.GenerateKey(cryptorand.Reader, 2048))
	other := must(ecdsa.GenerateKey(elliptic.P256(), cryptorand.Reader))
	public := func(key crypto.PublicKey) []byte { return ssh.MarshalAuthorizedKey(must(ssh.NewPublicKey(key))) }
	//nolint:staticcheck // old keys are in this form
	secret := pem.EncodeToMemory(must(x509.EncryptPEMBlock(cryptorand.Reader, "RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(key), []byte(" open "), x509.PEMCipherAES128)))
	for _, end := range []string{"\n", "\r\n", "\r"} {
		saveText := func(text ...[]byte) string {
			return save(t, bytes.ReplaceAll(slices.Concat(text...), []byte("\n"), []byte(end)))
		}
		notices := 0
		k := &Keyring{
			Recipients: []string{saveText(public(other.Public()), public(key.Public()))}, IdentityFiles: []string{saveText(secret)},
			PassphraseFile: saveText([]byte(" open \nmore\n")), Sayf: func(string, ...any) { notices++ },
		}
		lock := must(k.Lock())
		got := must(io.ReadAll(must(k.Open(bytes.NewReader(encrypt([]byte("text"), lock...)))).Reader))
		if string(got) != "text" || len(lock) != 1 || notices != 1 {
			t.Errorf("%q: %q, with %d recipients and %d notices", end, got, len(lock), notices)
		}
	}
	cut := &Keyring{Recipients: []string{save(t, slices.Concat(public(key.Public()), public(key.Public())[:100]))}}
	if _, err := cut.Lock(); err == nil {
		t.Error("a damaged key is passed over")
	}
}
