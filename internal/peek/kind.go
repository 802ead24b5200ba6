package peek

import (
	"bytes"

	"github.com/antidictionary/dcar/format"
)

// IsDcar reports whether head is the start of a dcar archive, of any version.
func IsDcar(head []byte) bool { return bytes.HasPrefix(head, []byte(format.Magic)) }

// AgeMark starts an age file that is not armored.
const AgeMark = "age-encryption.org/"

// IsAge reports whether head is the start of an age file.
func IsAge(head []byte) bool { return bytes.HasPrefix(head, []byte(AgeMark)) || IsArmoredAge(head) }

// IsArmoredAge reports whether head is the start of an age file in its text form.
func IsArmoredAge(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte("-----BEGIN AGE ENCRYPTED FILE-----"))
}
