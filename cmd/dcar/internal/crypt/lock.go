package crypt

import (
	"bytes"
	"fmt"
	"io"

	"filippo.io/age"
)

// A Lock is the recipients to which something is encrypted.
type Lock []age.Recipient

// Wrap returns a writer that encrypts to w. Closing it ends the age file.
//
// age writes headers that it refuses to read, such as one of more than 1,024 recipients.
// So the header is read back before any of it goes to w.
func (l Lock) Wrap(w io.Writer) (io.WriteCloser, error) {
	var header bytes.Buffer
	out := &struct{ io.Writer }{&header}
	encrypter, err := age.Encrypt(out, l...)
	if err != nil {
		return nil, err
	}
	if _, err := age.ExtractHeader(bytes.NewReader(header.Bytes())); err != nil {
		return nil, fmt.Errorf("%w: nothing could open an archive that is encrypted to these recipients: %w", ErrArgument, err)
	}
	out.Writer = w
	if _, err := header.WriteTo(w); err != nil {
		return nil, err
	}
	return encrypter, nil
}
