package codecs

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
)

// Auto is the name that asks package archive to try every registered codec on
// each block and keep the smallest result. No codec may take it.
const Auto = "auto"

var registry struct {
	sync.RWMutex
	codecs []Codec // in order of number
}

// Register makes a codec available by its name and number. It is meant for init
// functions, and panics if either is taken or the name is not valid.
func Register(codec Codec) {
	info := codec.Info()
	if !validName(info.Name) {
		panic(fmt.Sprintf("codecs: %q is not a valid codec name", info.Name))
	}
	registry.Lock()
	defer registry.Unlock()
	for _, other := range registry.codecs {
		if taken := other.Info(); taken.Number == info.Number || taken.Name == info.Name {
			panic(fmt.Sprintf("codecs: %s (number %d) clashes with %s (number %d)",
				info.Name, info.Number, taken.Name, taken.Number))
		}
	}
	registry.codecs = append(registry.codecs, codec)
	slices.SortFunc(registry.codecs, func(a, b Codec) int {
		return cmp.Compare(a.Info().Number, b.Info().Number)
	})
}

func validName(name string) bool {
	return name != "" && name != Auto && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789-") == ""
}

// All returns the registered codecs in order of number.
func All() []Codec {
	registry.RLock()
	defer registry.RUnlock()
	return slices.Clone(registry.codecs)
}

// A revised codec has later bitstreams, which have its name and numbers of their own.
type revised interface{ Revisions() []Codec }

// ByNumber returns the codec with the given number, or an error that wraps
// [ErrUnknownCodec]. It also finds the later bitstreams of built-in codecs, which [All] leaves out.
func ByNumber(number Number) (Codec, error) {
	all := All()
	for _, codec := range all {
		if r, ok := codec.(revised); ok {
			all = append(all, r.Revisions()...)
		}
	}
	for _, codec := range all {
		if codec.Info().Number == number {
			return codec, nil
		}
	}
	return nil, fmt.Errorf("%w number %d", ErrUnknownCodec, number)
}

// ByName returns the codec with the given name, or an error that wraps
// [ErrUnknownCodec].
func ByName(name string) (Codec, error) {
	var known []string
	for _, codec := range All() {
		if codec.Info().Name == name {
			return codec, nil
		}
		known = append(known, codec.Info().Name)
	}
	return nil, fmt.Errorf("%w %q; the codecs are %s", ErrUnknownCodec, name, strings.Join(known, ", "))
}
