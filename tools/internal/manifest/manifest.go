// Package manifest reads and writes the list of test vectors, which
// testdata/README.md describes.
package manifest

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"unicode/utf8"
)

const fileName = "manifest.json"

// A Failure is a kind of refusal.
type Failure string

// The kinds of refusal.
const (
	NotArchive   Failure = "not-archive"
	NewerVersion Failure = "newer-version"
	Unsupported  Failure = "unsupported"
	CutShort     Failure = "cut-short"
	Invalid      Failure = "invalid"
	Limit        Failure = "limit"
	Unsafe       Failure = "unsafe"
)

// A Vector is an archive and what a decoder must make of it.
type Vector struct {
	File   string `json:"file"`
	SHA256 string `json:"sha256"`
	About  string `json:"about"`
	Slow   bool   `json:"slow,omitzero"`
	// Failure has the one kind of refusal that is right. It is empty for a valid vector.
	Failure []Failure `json:"failure,omitzero"`
	Rule    string    `json:"rule,omitzero"`
	Entries []Entry   `json:"entries,omitzero"`
}

// An Entry is one thing in an archive. Names that are not UTF-8 are in the Base64 fields.
type Entry struct {
	Path         string  `json:"path,omitzero"`
	PathBase64   []byte  `json:"path_base64,omitzero"`
	Type         string  `json:"type"`
	Mode         string  `json:"mode"`
	Seconds      int64   `json:"mtime"`
	Nanoseconds  int     `json:"mtime_nsec"`
	Owner        *Owner  `json:"owner,omitzero"`
	Target       string  `json:"target,omitzero"`
	TargetBase64 []byte  `json:"target_base64,omitzero"`
	Size         int64   `json:"size"`
	SHA256       string  `json:"sha256,omitzero"`
	Xattrs       []Xattr `json:"xattrs,omitzero"`
	// Refused says that the entry is listed, but must not be unpacked.
	Refused bool `json:"refused,omitzero"`
	// Repeats counts the like entries that follow this one. It is 0 outside the manifest's file.
	Repeats int `json:"repeats,omitzero"`
}

// An Xattr is an extended attribute.
type Xattr struct {
	Name  string `json:"name"`
	Value []byte `json:"value_base64"`
}

// An Owner is a user and a group.
type Owner struct {
	UID uint32 `json:"uid"`
	GID uint32 `json:"gid"`
}

// SetNames sets the path and the target from raw bytes.
func (e *Entry) SetNames(path, target string) {
	e.Path, e.PathBase64 = spell(path)
	e.Target, e.TargetBase64 = spell(target)
}

func spell(name string) (text string, raw []byte) {
	if utf8.ValidString(name) {
		return name, nil
	}
	return "", []byte(name)
}

// Names returns the path and the target as raw bytes.
func (e Entry) Names() (path, target string) {
	return e.Path + string(e.PathBase64), e.Target + string(e.TargetBase64)
}

// Sum returns the SHA-256 of data in hex.
func Sum(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

type document struct {
	Vectors []Vector `json:"vectors"`
}

// Read returns the vectors that the manifest in dir lists.
func Read(dir string) ([]Vector, error) {
	name := filepath.Join(dir, fileName)
	text, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	var doc document
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&doc); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for i := range doc.Vectors {
		doc.Vectors[i].Entries = unfold(doc.Vectors[i].Entries)
	}
	return doc.Vectors, nil
}

// fold makes one entry of each run of like ones.
func fold(entries []Entry) []Entry {
	folded := entries[:0:0]
	for i, e := range entries {
		if i > 0 && reflect.DeepEqual(e, entries[i-1]) {
			folded[len(folded)-1].Repeats++
		} else {
			folded = append(folded, e)
		}
	}
	return folded
}

func unfold(folded []Entry) []Entry {
	entries := folded[:0:0]
	for _, e := range folded {
		count := 1 + e.Repeats
		e.Repeats = 0
		entries = append(entries, slices.Repeat([]Entry{e}, count)...)
	}
	return entries
}

// Write replaces the manifest in dir.
func Write(dir string, vectors []Vector) error {
	vectors = slices.Clone(vectors)
	for i := range vectors {
		vectors[i].Entries = fold(vectors[i].Entries)
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "\t")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(document{vectors}); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, fileName), text.Bytes(), 0o666)
}
