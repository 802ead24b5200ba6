package volume

import (
	"context"
	"fmt"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/disk"
)

// Missing returns a message for each gap in the numbers, and each part that is known to have the wrong size.
func (s *Set) Missing() (messages []string) {
	for i := 0; i < len(s.parts); i++ {
		if p := s.parts[i]; s.resized && p.Size != s.usual && i < len(s.parts)-1 {
			messages = append(messages, fmt.Sprintf("the part %s has %d bytes, and should have %d", archive.Escape(p.Name), p.Size, s.usual))
		}
		if !s.parts[i].missing {
			continue
		}
		first := s.parts[i]
		for i+1 < len(s.parts) && s.parts[i+1].missing {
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
// It calls [Set.Reorder].
func (s *Set) Suspicions(ctx context.Context) (messages []string) {
	s.Reorder(ctx)
	last := s.parts[len(s.parts)-1]
	for i, p := range s.parts {
		switch name := archive.Escape(p.Name); {
		case p.missing:
		case p.Number != s.number(i):
			messages = append(messages, fmt.Sprintf("the part %s is misplaced: it should be named %s",
				name, archive.Escape(disk.VolumeName(s.Stem, s.number(i)))))
		case i > 0 && s.isStart(p.Name):
			messages = append(messages, fmt.Sprintf("the part %s seems to be misplaced: it starts as the first one should", name))
		case !s.resized && p.Size != s.usual && i < len(s.parts)-1:
			messages = append(messages, fmt.Sprintf("the part %s is cut or misplaced: it has %d bytes, and others have %d", name, p.Size, s.usual))
		}
	}
	if last.Size == s.usual && !s.hasEnd() {
		messages = append(messages, fmt.Sprintf("the part %s seems to be missing: the archive does not end with %s",
			archive.Escape(disk.VolumeName(s.Stem, s.number(len(s.parts)))), archive.Escape(last.Name)))
	}
	return messages
}

// Span names the parts from the one with the byte at first to the one with the byte at last.
func (s *Set) Span(first, last int64) string {
	return span(s.parts[s.index(first)], s.parts[s.index(last)])
}

func span(first, last part) string {
	if first.Number == last.Number {
		return archive.Escape(first.Name)
	}
	return archive.Escape(first.Name) + " to " + archive.Escape(last.Name)
}
