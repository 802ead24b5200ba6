package inputs

import (
	"cmp"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/format"
)

// Describe notes in packing what the search shows of how the inputs were chosen. It
// only ever adds to what packing says, which may be of an earlier search.
func (f *Finder) Describe(packing *format.Packing) {
	for _, r := range f.named {
		if r.path == "" && r.prefix == "" {
			packing.Top = format.Yes
		}
	}
	packing.Followed = packing.Followed || slices.ContainsFunc(f.found, func(in *Input) bool { return in.followed })
}

// HasFiles reports whether any of inputs is a file on disk with data.
func HasFiles(inputs []*Input) bool {
	return slices.ContainsFunc(inputs, func(in *Input) bool { return in.Data > 0 })
}

// Vanished returns the test of whether a path of the archive is known to be gone from
// the disk: the walk would have found it if it were there. What the archive has behind a
// symlink may still be there, if the link was named or if packing says that links were followed.
func (f *Finder) Vanished(packing *format.Packing) func(stored string, folder bool) bool {
	found, roots := make(map[string]bool, len(f.found)), map[string]*root{}
	for _, in := range f.found {
		found[in.path] = true
		if in.kind == entry.Symlink && (in.path == in.root.path || packing != nil && packing.Followed && !f.opts.Dereference) {
			f.passedOver[in.path] = true
		}
	}
	for _, r := range f.named {
		roots[r.path] = r
	}
	return func(stored string, folder bool) bool {
		path, below := entry.Below(f.opts.Prefix, stored)
		if !below || found[path] {
			return false
		}
		var named *root
		for at := path; !f.passedOver[at]; at = entry.Parent(at) {
			named = cmp.Or(roots[at], named)
			if at == "" && named != nil {
				_, excluded := f.exclude.match(named, path, folder)
				return !excluded && !named.stream
			} else if at == "" {
				break
			}
		}
		return false
	}
}
