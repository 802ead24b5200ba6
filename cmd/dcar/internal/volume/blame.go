package volume

import (
	"bytes"
	"fmt"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

// Missing returns a message for each gap in the numbers.
func (s *Set) Missing() (messages []string) {
	for i := 0; i < len(s.parts); i++ {
		if !s.parts[i].missing {
			continue
		}
		first := s.parts[i]
		for s.parts[i+1].missing { // the last is never missing
			i++
		}
		if last := s.parts[i]; last.Number == first.Number {
			messages = append(messages, "the part "+span(first, last)+" is missing")
		} else {
			messages = append(messages, "the parts "+span(first, last)+" are missing")
		}
	}
	return messages
}

// Suspicions returns a message for each part that may be to blame, once the whole is known to be damaged.
func (s *Set) Suspicions() (messages []string) {
	last := s.parts[len(s.parts)-1]
	for i, p := range s.parts {
		switch name := archive.Escape(p.Name); {
		case p.missing:
		case i > 0 && s.isStart(p.Name):
			messages = append(messages, fmt.Sprintf("the part %s seems to be misplaced: it starts as the first one should", name))
		case p.Size != s.usual && p.Number != last.Number:
			messages = append(messages, fmt.Sprintf("the part %s is cut or misplaced: it has %d bytes, and others have %d", name, p.Size, s.usual))
		}
	}
	if last.Size == s.usual && !s.hasEnd() {
		messages = append(messages, fmt.Sprintf("the part %s seems to be missing: the archive does not end with %s",
			archive.Escape(disk.VolumeName(s.Stem, last.Number+1)), archive.Escape(last.Name)))
	}
	return messages
}

// Span names the parts from the one with the byte at first to the one with the byte at last.
func (s *Set) Span(first, last int64) string { return span(s.at(first), s.at(last)) }

func span(first, last part) string {
	if first.Number == last.Number {
		return archive.Escape(first.Name)
	}
	return archive.Escape(first.Name) + " to " + archive.Escape(last.Name)
}

// hasEnd reports whether the last record is the end record of a dcar archive.
func (s *Set) hasEnd() bool {
	tail := make([]byte, min(s.Size(), 1<<20))
	n, _ := s.ReadAt(tail, s.Size()-int64(len(tail))) // what cannot be read is no end
	start := bytes.LastIndex(tail[:n], []byte(format.Sync))
	if start < 0 {
		return false
	}
	header, size, err := format.ParseHeader(tail[start:n])
	return err == nil && header.Kind == format.KindEnd && int64(start+size)+header.Length == int64(n)
}
