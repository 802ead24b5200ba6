package cli

import (
	"os"

	"filippo.io/age"
	"filippo.io/age/plugin"
)

// A clearKey leaves the file's key in the clear.
type clearKey struct{}

func (clearKey) Wrap(fileKey []byte) ([]*age.Stanza, error) {
	return []*age.Stanza{{Type: "clear", Body: fileKey}}, nil
}

func (clearKey) Unwrap(stanzas []*age.Stanza) ([]byte, error) {
	if stanzas[0].Type != "clear" {
		return nil, age.ErrIncorrectIdentity
	}
	return stanzas[0].Body, nil
}

// clearPlugin is the program age-plugin-clear.
func clearPlugin() {
	p, err := plugin.New("clear")
	if err != nil {
		panic(err)
	}
	p.HandleRecipient(func([]byte) (age.Recipient, error) { return clearKey{}, nil })
	p.HandleIdentity(func([]byte) (age.Identity, error) { return clearKey{}, nil })
	p.HandleIdentityAsRecipient(func([]byte) (age.Recipient, error) { return clearKey{}, nil })
	os.Exit(p.Main())
}
