package mount

import (
	"sort"
	"sync"
)

// stride is how far apart the bytes are that reading ahead asks for.
const stride = 256 << 10

// A readAhead sees the tree as one stream, in the order in which cp, diff and grep
// walk it. While reads move along that stream, it asks for one byte in every stride
// before them, so that the archive decodes those blocks on the idle cores. It needs
// no knowledge of where blocks begin, or of the order in which files were packed.
type readAhead struct {
	tree *tree
	most int64         // bytes to be ahead by
	busy chan struct{} // holds a token for each byte that is being waited for

	mutex    sync.Mutex
	last     int64 // where the latest read was
	streak   int64 // bytes read since the last jump
	frontier int64 // the next byte to ask for
}

func newReadAhead(t *tree, most int64) *readAhead {
	return &readAhead{tree: t, most: most, busy: make(chan struct{}, most/stride+1)}
}

// follow takes note of a read. One small file, or one here and there, starts nothing.
func (r *readAhead) follow(n *node, offset, length int64) {
	position := n.start + offset
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if max(position-r.last, r.last-position) > r.most {
		r.streak, r.frontier = 0, 0
	}
	r.last, r.streak = position, min(r.streak+length, r.most)
	if r.streak < stride {
		return
	}
	end := min(position+min(8*r.streak, r.most), r.tree.size)
	for r.frontier = max(r.frontier, position+length); r.frontier < end; r.frontier += stride {
		select {
		case r.busy <- struct{}{}:
			go r.touch(r.frontier)
		default:
			return
		}
	}
}

func (r *readAhead) touch(position int64) {
	nodes := r.tree.nodes
	n := nodes[sort.Search(len(nodes), func(i int) bool { return nodes[i].start > position })-1]
	_, _ = r.tree.read(n, make([]byte, 1), position-n.start) // whoever reads it in earnest gets the error
	<-r.busy
}
