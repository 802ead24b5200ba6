package convert

import (
	"cmp"
	"errors"
	"fmt"
	"path"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/glob"
)

// A namer settles the path under which each member is stored. In a tar file a later
// member replaces an earlier one with its path, and in a dcar archive it cannot.
type namer struct {
	paths map[string]pathState
	// holders gives the stored entry that now has the content of a path, if that is another.
	holders map[string]string
	// moved has the folders that were renumbered, and versions the latest number of each path that was.
	moved    map[string]string
	versions map[string]int
	implied  int64 // counts the folders in paths that no member has stood for

	// heirs gives, for a member that is replaced or excluded, the first hard link to it that is not.
	heirs map[int]string
	// These are by index, and last until settle.
	foreseen []foreseen
	xattrs   map[int][]format.Xattr
}

// A pathState is small, since there is one for each member.
type pathState struct {
	last        int // the index of the member that the path ends up with, if isPreviewed
	isPreviewed bool
	// isTaken says that an entry of this kind is stored there, or that it is a folder above one.
	isTaken     bool
	kind        archive.Type
	holdsItself bool // the entry that is stored there has the path's latest content
}

type foreseen struct {
	path            string
	size            int64
	content         int // the index of the member that has it
	isDir, excluded bool
	isClaimed       bool // some path ends up with its content
}

func newNamer() *namer {
	return &namer{
		paths: map[string]pathState{}, holders: map[string]string{}, moved: map[string]string{}, versions: map[string]int{},
		heirs: map[int]string{}, xattrs: map[int][]format.Xattr{},
	}
}

// foresee is given the members of a preview.
func (n *namer) foresee(m member) {
	f := foreseen{path: glob.Relative(m.Path), size: m.Size - m.holes, content: m.index, isDir: m.Type == archive.TypeDir, excluded: m.excluded}
	if target := n.paths[glob.Relative(m.Target)]; target.isPreviewed && m.Type == archive.TypeHardLink {
		f.content = n.foreseen[target.last].content
	}
	if earlier := n.paths[f.path]; m.refusal == nil && (!earlier.isPreviewed || n.foreseen[earlier.last].content != f.content) {
		n.paths[f.path] = pathState{last: m.index, isPreviewed: true}
	}
	if m.xattrs != nil {
		n.xattrs[m.index] = m.xattrs
	}
	n.foreseen = append(n.foreseen, f)
}

// A plan is what a preview tells of the output. Its paths are those of the output too.
type plan struct {
	size   int64
	xattrs map[string][]format.Xattr
	linked map[string]bool // the targets of hard links
}

// settle ends the preview.
func (n *namer) settle(prefix string, exclude *glob.Set) plan {
	p := plan{xattrs: map[string][]format.Xattr{}, linked: map[string]bool{}}
	for i, f := range n.foreseen {
		if state := n.paths[f.path]; !state.isPreviewed || state.last != i || f.excluded || exclude.Match(f.path, f.isDir) >= 0 {
			continue
		}
		content := &n.foreseen[f.content]
		if content.isClaimed {
			p.linked[path.Join(prefix, cmp.Or(n.heirs[f.content], content.path))] = true
			continue
		}
		content.isClaimed = true
		if f.content != i {
			n.heirs[f.content] = f.path
		}
		p.size += content.size
		if list, stored := n.xattrs[f.content], path.Join(prefix, f.path); list != nil && stored != "" {
			p.xattrs[stored] = list
		}
	}
	n.foreseen, n.xattrs = nil, nil
	return p
}

// A verdict says what becomes of a member.
type verdict int

const (
	keep     verdict = iota
	renumber         // kept, under another name
	leaveOut         // as the archive or the user wants
	refuse
)

// place gives m the path and target with which to store it. The top folder's path is "".
// The error is the reason to renumber or refuse it.
func (n *namer) place(m *member) (verdict, error) {
	name := glob.Relative(m.Path)
	unwanted := m.excluded || n.paths[name].last > m.index
	switch {
	case m.refusal != nil && m.excluded:
		return leaveOut, nil
	case m.refusal != nil:
		return refuse, m.refusal
	case name == "" && m.Type != archive.TypeDir:
		return refuse, errors.New("it has no name")
	case m.Type == archive.TypeHardLink:
		holder := n.holderOf(glob.Relative(m.Target))
		if unwanted || holder != "" && (holder == name || holder == n.holderOf(name)) {
			n.point(name, holder)
			return leaveOut, nil
		} else if holder == "" {
			return refuse, fmt.Errorf("it is a hard link to %s, which is not kept", archive.Escape(m.Target))
		}
		m.Target = holder
	case unwanted:
		n.point(name, "")
		name = n.heirs[m.index]
		if name == "" {
			return leaveOut, nil
		}
	}
	return n.findRoom(m, name)
}

// findRoom passes on nothing that could not be unpacked.
func (n *namer) findRoom(m *member, name string) (verdict, error) {
	m.Path = name
	for above := range foldersAbove(name) {
		state := n.paths[above]
		if moved, ok := n.moved[above]; ok {
			m.Path = moved + name[len(above):]
		} else if state.isTaken && state.kind != archive.TypeDir {
			return refuse, fmt.Errorf("%s is a %v, not a folder", archive.Escape(above), state.kind)
		}
		if state.isTaken {
			break
		}
	}
	wanted := m.Path
	for n.clashes(m.Entry) {
		n.versions[wanted] = max(n.versions[wanted], 1) + 1
		m.Path = fmt.Sprintf("%s.~%d~", wanted, n.versions[wanted])
	}
	if m.Path == wanted {
		return keep, nil
	}
	if m.Type == archive.TypeDir {
		n.moved[name] = m.Path
	}
	return renumber, errors.New("an earlier entry has its path, so this one is stored as " + archive.Escape(m.Path))
}

func (n *namer) clashes(e archive.Entry) bool {
	earlier := n.paths[e.Path]
	return earlier.isTaken && (earlier.kind != archive.TypeDir || e.Type != archive.TypeDir)
}

// holderOf returns the stored entry that now has the content of a path, or "".
func (n *namer) holderOf(name string) string {
	if n.paths[name].holdsItself {
		return name
	}
	return n.holders[name]
}

// point sets what holderOf returns.
func (n *namer) point(name, holder string) {
	delete(n.holders, name)
	if holder != "" && holder != name {
		n.holders[name] = holder
	}
	state := n.paths[name]
	state.holdsItself = holder != "" && holder == name
	n.paths[name] = state
}

func (n *namer) take(name string, kind archive.Type) {
	state := n.paths[name]
	state.isTaken, state.kind = true, kind
	n.paths[name] = state
}

// stored records that the member with the original path has become e.
func (n *namer) stored(original string, e archive.Entry) {
	n.take(e.Path, e.Type)
	for above := range foldersAbove(e.Path) {
		if n.paths[above].isTaken {
			break
		}
		n.take(above, archive.TypeDir)
		n.implied++
	}
	switch name := glob.Relative(original); e.Type {
	case archive.TypeDir:
		n.point(name, "")
	case archive.TypeHardLink:
		n.point(name, e.Target)
	default:
		n.point(name, e.Path)
	}
}
