package convert

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"errors"
	"hash/crc32"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/archive"
)

// sevenZipWith returns a 7z file with these packed streams and this header.
func sevenZipWith(packed, header []byte) []byte {
	pointer := little.AppendUint64(little.AppendUint64(nil, uint64(len(packed))), uint64(len(header)))
	pointer = little.AppendUint32(pointer, crc32.ChecksumIEEE(header))
	return slices.Concat(little.AppendUint32([]byte(sevenZipMagic+"\x00\x04"), crc32.ChecksumIEEE(pointer)), pointer, packed, header)
}

// sevenZipOf claims that one coder turns packed into twoFiles. It follows 7zFormat.txt, with its numbers written out.
func sevenZipOf(packed []byte, coder string) []byte {
	sums := little.AppendUint32(little.AppendUint32(nil, crc32.ChecksumIEEE([]byte("alpha"))), crc32.ChecksumIEEE([]byte("beta")))
	return sevenZipWith(packed, slices.Concat(
		[]byte{1, 4, 6, 0, 1, 9, byte(len(packed)), 0},          // one packed stream
		[]byte{7, 11, 1, 0, 1}, []byte(coder), []byte{12, 9, 0}, // one block of 9 bytes
		[]byte{8, 13, 2, 9, 5, 10, 1}, sums, []byte{0, 0}, // with two files, the first of 5 bytes
		[]byte{5, 2, 17, 9, 0}, []byte("a\x00\x00\x00b\x00\x00\x00"), []byte{0, 0}))
}

const copyCoder = "\x01\x00"

func TestSevenZip(t *testing.T) {
	data := sevenZipOf([]byte("alphabeta"), copyCoder)
	toDcar(t, bytes.NewBuffer(data)).expect(t, twoFiles, nil)
	toDcar(t, bytes.NewReader(slices.Concat([]byte("MZ"+sevenZipMagic), data))).expect(t, twoFiles, nil)
	toDcar(t, bytes.NewReader(data), "a").expect(t, map[string]string{"b": "beta"}, nil)
	toDcar(t, bytes.NewReader(sevenZipOf([]byte("lahpbatea"), "\x03"+coderSwap2)), "b").expect(t, map[string]string{"a": "alpha"}, nil)
	toDcar(t, bytes.NewReader(sevenZipOf([]byte("ALPHAbeta"), copyCoder))).expect(t, map[string]string{"b": "beta"}, archive.ErrDamaged, "a: lost")
	toDcar(t, bytes.NewReader(sevenZipOf([]byte("?"), "\x01\x7f"))).expect(t, nil, archive.ErrSkipped, "method 7F", "7zz x")
}

func TestEncryptedSevenZip(t *testing.T) {
	key := sha256.Sum256([]byte("s\x00e\x00c\x00r\x00e\x00t\x00" + strings.Repeat("\x00", 8))) // one round
	packed, start := []byte("alphabetapadding"), append([]byte{7}, make([]byte, 15)...)
	cipher.NewCBCEncrypter(must(aes.NewCipher(key[:])), start).CryptBlocks(packed, packed)
	data := sevenZipOf(packed, "\x24"+coderAES+"\x03\x40\x00\x07")
	toDcar(t, bytes.NewReader(data)).expect(t, twoFiles, nil)
	o := run(t, bytes.NewReader(data), Options{Passphrase: func() (string, error) { return "wrong", nil }})
	if !errors.Is(o.err, ErrPassphrase) || errors.Is(o.err, archive.ErrDamaged) {
		t.Errorf("a wrong passphrase gives %v", o.err)
	}
}

func TestHostileSevenZips(t *testing.T) {
	for name, data := range map[string][]byte{
		"a model of 4 GiB": sevenZipOf([]byte("?"), "\x23"+coderPPMd+"\x05\x06\x00\x00\x00\xff"),
		"a million files":  sevenZipWith(nil, append([]byte{1, 5, 0xd0, 0, 0}, make([]byte, 1<<18)...)),
	} {
		if o := toDcar(t, bytes.NewReader(data)); !errors.As(o.err, new(*archive.LimitError)) {
			t.Errorf("%s: got %v", name, o.err)
		}
	}
}

// The checksums of a header would stop nearly all that FuzzToDcar tries.
func FuzzSevenZipHeader(f *testing.F) {
	for _, coder := range []string{copyCoder, "\x21\x21\x01\x00", "\x23" + coderPPMd + "\x05\x06\x00\x00\x01\x00", "\x14\x03\x03\x01\x1b\x04\x01"} {
		f.Add([]byte("alphabeta"), sevenZipOf([]byte("alphabeta"), coder)[sevenZipStart+9:])
	}
	f.Fuzz(func(t *testing.T, packed, header []byte) {
		if o := toDcar(t, bytes.NewReader(sevenZipWith(packed, header))); !o.failed {
			contents(t, o.output)
		}
	})
}
