package convert

import (
	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/glob"
	"github.com/antidictionary/dcar/internal/spill"
)

// mostSetAside bounds the content that is held in case a hard link turns up.
const mostSetAside = 256 << 20

// A setAside holds the excluded members of a pipe, since a later hard link may want their
// content. It is only a cache: a link to what it had no room for is named as skipped.
type setAside struct {
	room    *spill.Buffer
	members map[string]*asideMember // by path
}

type asideMember struct {
	member
	heir string // the link that has taken its place, if one has
}

func newSetAside(memory int64) *setAside {
	return &setAside{room: newSpill(memory), members: map[string]*asideMember{}}
}

// exchange takes in a member that is excluded, or puts one in place of a hard link to it.
func (a *setAside) exchange(m *member) {
	path, target := glob.Relative(m.Path), a.members[glob.Relative(m.Target)]
	delete(a.members, path)
	switch {
	case m.Type == archive.TypeHardLink && target == nil, m.Type == archive.TypeDir, m.refusal != nil:
	case m.Type == archive.TypeHardLink && m.excluded:
		a.members[path] = target
	case m.Type == archive.TypeHardLink && target.heir != "":
		m.Target = target.heir
	case m.Type == archive.TypeHardLink:
		target.heir, target.Path, target.index, target.excluded = m.Path, m.Path, m.index, false
		*m = target.member
	case m.excluded && a.room.Len()+m.Size-m.holes <= mostSetAside:
		a.keep(path, *m)
	}
}

func (a *setAside) keep(path string, m member) {
	if m.open != nil {
		content, err := m.open()
		if err != nil {
			return
		}
		file, err := keepFile(a.room, &watchedReader{Reader: content}, m.Size)
		if err != nil {
			return
		}
		m.open = file.open
	}
	a.members[path] = &asideMember{member: m}
}
