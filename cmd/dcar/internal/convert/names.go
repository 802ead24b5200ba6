package convert

import (
	"errors"
	"fmt"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/glob"
)

// A namer settles the path under which each member is stored. In a tar file a later
// member replaces an earlier one with its path, and in a dcar archive it cannot.
type namer struct {
	exclude *glob.Set
	index   int // of the next member

	// holder gives the stored entry that now has the content of each path.
	holder map[string]string
	types  map[string]archive.Type // of the stored entries

	// With a preview, last has the index of the member that each path ends up with. A
	// member that is replaced or excluded goes to its heir, a hard link that is not.
	last map[string]int
	heir map[int]string
}

func newNamer(exclude *glob.Set) *namer {
	return &namer{exclude: exclude, holder: map[string]string{}, types: map[string]archive.Type{}, last: map[string]int{}, heir: map[int]string{}}
}

func (n *namer) excludes(m member) bool {
	return n.exclude.Match(glob.Relative(m.Path), m.Type == archive.TypeDir) >= 0
}

// foresee previews the members, and returns the size and attributes of those that will be stored.
func (n *namer) foresee(members directory) (total int64, xattrs map[string][]format.Xattr) {
	type seen struct {
		path     string
		excluded bool
		size     int64
		xattrs   []format.Xattr
		content  int // the index of the member that has it
	}
	var all []seen
	members.preview(func(m member) {
		s := seen{glob.Relative(m.Path), n.excludes(m), m.Size, m.xattrs, len(all)}
		if m.sparse {
			s.size = 0 // how much of it is data is not known
		}
		if target, ok := n.last[glob.Relative(m.Target)]; ok && m.Type == archive.TypeHardLink {
			s.content = all[target].content
		}
		if earlier, ok := n.last[s.path]; m.refusal == nil && (!ok || all[earlier].content != s.content) {
			n.last[s.path] = len(all)
		}
		all = append(all, s)
	})
	xattrs = map[string][]format.Xattr{}
	for i, s := range all {
		if _, taken := n.heir[s.content]; !taken && n.last[s.path] == i && !s.excluded {
			n.heir[s.content] = s.path
			total += all[s.content].size
			if list := all[s.content].xattrs; list != nil && s.path != "" {
				xattrs[s.path] = list
			}
		}
	}
	return total, xattrs
}

// A verdict says what becomes of a member.
type verdict int

const (
	keep     verdict = iota
	renumber         // kept, under another name
	leaveOut         // as the archive or the user wants
	refuse
)

// place gives m the path and target with which to store it. The error is the reason
// to renumber or refuse it.
func (n *namer) place(m *member) (verdict, error) {
	index, path := n.index, glob.Relative(m.Path)
	n.index++
	last, previewed := n.last[path]
	excluded := n.excludes(*m)
	unwanted := excluded || previewed && last != index
	switch {
	case path == "" && m.Type == archive.TypeDir, m.refusal != nil && excluded:
		return leaveOut, nil
	case m.refusal != nil:
		return refuse, m.refusal
	case m.Type == archive.TypeHardLink:
		holder, ok := n.holder[glob.Relative(m.Target)]
		if unwanted || ok && (holder == path || holder == n.holder[path]) {
			n.point(path, holder)
			return leaveOut, nil
		} else if !ok {
			return refuse, fmt.Errorf("it is a hard link to %s, which is not kept", archive.Escape(m.Target))
		}
		m.Target = holder
	case unwanted:
		delete(n.holder, path)
		if path = n.heir[index]; path == "" {
			return leaveOut, nil
		}
	}
	m.Path = path
	for number := 2; n.clashes(m.Entry); number++ {
		m.Path = fmt.Sprintf("%s.~%d~", path, number)
	}
	if m.Path != path {
		return renumber, errors.New("an earlier version is stored already, so this one is stored as " + archive.Escape(m.Path) +
			"; from an uncompressed tar file only the latest is kept")
	}
	return keep, nil
}

func (n *namer) clashes(e archive.Entry) bool {
	earlier, taken := n.types[e.Path]
	return taken && (earlier != archive.TypeDir || e.Type != archive.TypeDir)
}

func (n *namer) point(path, holder string) {
	if n.holder[path] = holder; holder == "" {
		delete(n.holder, path)
	}
}

// stored records that the member with the original path has become e.
func (n *namer) stored(original string, e archive.Entry) {
	n.types[e.Path] = e.Type
	switch path := glob.Relative(original); e.Type {
	case archive.TypeDir:
		n.point(path, "")
	case archive.TypeHardLink:
		n.point(path, e.Target)
	default:
		n.point(path, e.Path)
	}
}
