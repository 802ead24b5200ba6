package crypt

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"filippo.io/age"
	"filippo.io/age/agessh"
	"filippo.io/age/plugin"
	"filippo.io/age/tag"
	"golang.org/x/crypto/ssh"
)

// errUnsupported is wrapped by the error for a sound SSH key to which age cannot encrypt.
var errUnsupported = errors.New("age supports only SSH keys of type ssh-ed25519, and ssh-rsa with 2,048 bits or more")

func (k *Keyring) loadRecipients() error {
	if k.recipients != nil {
		return nil
	}
	var all Lock
	for _, name := range k.Recipients {
		recipients, err := k.readRecipients(name)
		if err != nil {
			return err
		}
		all = append(all, recipients...)
	}
	k.recipients = all
	return nil
}

// readRecipients takes a public key or, failing that, the name of a file of them.
func (k *Keyring) readRecipients(name string) (Lock, error) {
	lock, keyErr := k.parseArgument(name)
	if keyErr == nil {
		return lock, nil
	}
	data, err := k.readFile(name)
	lines := keyLines(data)
	switch {
	case errors.Is(err, ErrArgument):
		return nil, err
	case err != nil && errors.Is(keyErr, errUnsupported):
		return nil, fmt.Errorf("%w: %w", ErrArgument, keyErr)
	case err != nil && (strings.HasPrefix(name, "age1") || strings.HasPrefix(name, "ssh-")):
		return nil, fmt.Errorf("%w: %q: %w", ErrArgument, name, keyErr)
	case err != nil:
		return nil, fmt.Errorf("%w: the recipient is neither a public key nor a file of them: %w", ErrArgument, err)
	case isSecret(strings.Join(lines, "\n")):
		return nil, fmt.Errorf("%w: %q holds a secret key, and -r takes the public one, which 'age-keygen -y' prints", ErrArgument, name)
	}
	return parseKeys(k, name, lines, "public", k.parseRecipient)
}

// parseArgument takes several lines too, as "$(cat FILE)" gives them.
func (k *Keyring) parseArgument(text string) (Lock, error) {
	if lines := keyLines([]byte(strings.TrimSpace(text))); len(lines) > 1 {
		return parseKeys(k, "-r", lines, "public", k.parseRecipient)
	}
	recipient, err := k.parseRecipient(strings.TrimSpace(text))
	return Lock{recipient}, err
}

func (k *Keyring) parseRecipient(key string) (age.Recipient, error) {
	switch {
	case strings.HasPrefix(key, "age1tag1"), strings.HasPrefix(key, "age1tagpq1"):
		return tag.ParseRecipient(key)
	case strings.HasPrefix(key, "age1pq1"):
		return age.ParseHybridRecipient(key)
	case strings.HasPrefix(key, "age1") && strings.Count(key, "1") > 1: // age1NAME1...
		return plugin.NewRecipient(key, k.pluginUI())
	case strings.HasPrefix(key, "age1"):
		return age.ParseX25519Recipient(key)
	}
	recipient, err := agessh.ParseRecipient(key)
	if kind := soundSSHType(key); err != nil && kind != "" {
		return nil, fmt.Errorf("the key is of type %q, and %w", kind, errUnsupported)
	}
	return recipient, err
}

// soundSSHType returns the type of the SSH public key in a line, or "" if it has none.
// A damaged key of a type that age takes must not pass for one that may be left out.
func soundSSHType(line string) string {
	if key, _, _, _, err := ssh.ParseAuthorizedKey([]byte(line)); err == nil {
		return key.Type()
	}
	// A key of a type that package ssh does not know still starts with its type.
	fields := strings.Fields(line)
	if len(fields) < 2 || fields[0] == ssh.KeyAlgoED25519 || fields[0] == ssh.KeyAlgoRSA {
		return ""
	}
	var key struct {
		Type string
		Rest []byte `ssh:"rest"`
	}
	if blob, err := base64.StdEncoding.DecodeString(fields[1]); err != nil || ssh.Unmarshal(blob, &key) != nil || key.Type != fields[0] {
		return ""
	}
	return key.Type
}
