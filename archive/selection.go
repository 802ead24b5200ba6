package archive

// A Selection picks entries by path. The zero value picks all.
//
// In a pattern, "*", "?" and "[a-z]" match within an element of a path, "**"
// matches any number of elements, and "{a,b}" either text. A pattern takes the
// paths that it matches or equals, and all under them. Composed and decomposed
// spellings of a name (NFC and NFD) match each other.
type Selection struct {
	// Patterns, if there are any, pick what they take. They are matched from the top
	// of the archive, but one with a wildcard and no slash is matched at any depth.
	// One that takes nothing gives [ErrNoMatch], after the others are served.
	Patterns []string
	// Exclude drops what its patterns take. They are matched at any depth, unless
	// they start with "/" or "./".
	Exclude []string
}
