package convert

import (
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
	// holder gives the stored entry that now has the content of each path.
	holder map[string]string
	types  map[string]archive.Type // of the stored entries, and the folders above them
	// moved has the folders that were renumbered, and versions the latest number of each path that was.
	moved    map[string]string
	versions map[string]int

	// With a preview, last has the index of the member that each path ends up with. A
	// member that is replaced or excluded goes to its heir, a hard link that is not.
	last     map[string]int
	heir     map[int]string
	foreseen []foreseen // by index, until settle
}

type foreseen struct {
	path     string
	isDir    bool
	excluded bool
	size     int64
	xattrs   []format.Xattr
	content  int // the index of the member that has it
}

func newNamer() *namer {
	return &namer{
		holder: map[string]string{}, types: map[string]archive.Type{}, moved: map[string]string{}, versions: map[string]int{},
		last: map[string]int{}, heir: map[int]string{},
	}
}

// foresee is given the members of a preview.
func (n *namer) foresee(m member) {
	f := foreseen{glob.Relative(m.Path), m.Type == archive.TypeDir, m.excluded, m.Size - m.holes, m.xattrs, m.index}
	if target, ok := n.last[glob.Relative(m.Target)]; ok && m.Type == archive.TypeHardLink {
		f.content = n.foreseen[target].content
	}
	if earlier, ok := n.last[f.path]; m.refusal == nil && (!ok || n.foreseen[earlier].content != f.content) {
		n.last[f.path] = m.index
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
		if last, ok := n.last[f.path]; !ok || last != i || f.excluded || exclude.Match(f.path, f.isDir) >= 0 {
			continue
		}
		if heir, taken := n.heir[f.content]; taken {
			p.linked[path.Join(prefix, heir)] = true
			continue
		}
		n.heir[f.content] = f.path
		p.size += n.foreseen[f.content].size
		if list, stored := n.foreseen[f.content].xattrs, path.Join(prefix, f.path); list != nil && stored != "" {
			p.xattrs[stored] = list
		}
	}
	n.foreseen = nil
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
	last, previewed := n.last[name]
	unwanted := m.excluded || previewed && last > m.index
	switch {
	case m.refusal != nil && m.excluded:
		return leaveOut, nil
	case m.refusal != nil:
		return refuse, m.refusal
	case name == "" && m.Type != archive.TypeDir:
		return refuse, errors.New("it has no name")
	case m.Type == archive.TypeHardLink:
		holder, ok := n.holder[glob.Relative(m.Target)]
		if unwanted || ok && (holder == name || holder == n.holder[name]) {
			n.point(name, holder)
			return leaveOut, nil
		} else if !ok {
			return refuse, fmt.Errorf("it is a hard link to %s, which is not kept", archive.Escape(m.Target))
		}
		m.Target = holder
	case unwanted:
		delete(n.holder, name)
		name = n.heir[m.index]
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
		kind, taken := n.types[above]
		if moved, ok := n.moved[above]; ok {
			m.Path = moved + name[len(above):]
		} else if taken && kind != archive.TypeDir {
			return refuse, fmt.Errorf("%s is a %v, not a folder", archive.Escape(above), kind)
		}
		if taken {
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
	earlier, taken := n.types[e.Path]
	return taken && (earlier != archive.TypeDir || e.Type != archive.TypeDir)
}

func (n *namer) point(name, holder string) {
	if holder == "" {
		delete(n.holder, name)
	} else {
		n.holder[name] = holder
	}
}

// stored records that the member with the original path has become e.
func (n *namer) stored(original string, e archive.Entry) {
	n.types[e.Path] = e.Type
	for above := range foldersAbove(e.Path) {
		if _, known := n.types[above]; known {
			break
		}
		n.types[above] = archive.TypeDir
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
