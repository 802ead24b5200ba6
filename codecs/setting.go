package codecs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Setting gives one option a value.
type Setting struct {
	Key, Value string
}

// Int returns the value as a whole number from least to most.
func (s Setting) Int(least, most int) (int, error) {
	n, err := strconv.Atoi(s.Value)
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("%w: %s=%q: want a whole number from %d to %d", ErrOption, s.Key, s.Value, least, most)
	}
	return n, nil
}

// Choice returns the index of the value among choices.
func (s Setting) Choice(choices ...string) (int, error) {
	i := slices.Index(choices, s.Value)
	if i < 0 {
		return 0, fmt.Errorf("%w: %s=%q: want %s", ErrOption, s.Key, s.Value, strings.Join(choices, " or "))
	}
	return i, nil
}

// CheckKeys returns an error that wraps [ErrOption] if a setting's key is not
// among the codec's options, or is set twice.
func (info Info) CheckKeys(settings []Setting) error {
	keys := make([]string, len(info.Options))
	for i, option := range info.Options {
		keys[i] = option.Key
	}
	for i, s := range settings {
		switch {
		case len(keys) == 0:
			return fmt.Errorf("%w: %s has no options, but %q is set", ErrOption, info.Name, s.Key)
		case !slices.Contains(keys, s.Key):
			return fmt.Errorf("%w: %s has no option %q; it has %s", ErrOption, info.Name, s.Key, strings.Join(keys, ", "))
		case slices.ContainsFunc(settings[:i], func(earlier Setting) bool { return earlier.Key == s.Key }):
			return fmt.Errorf("%w: %s is set twice", ErrOption, s.Key)
		}
	}
	return nil
}

// Parse reads NAME or NAME:key=value,... and returns the registered codec of
// that name and an encoder with those settings.
func Parse(spec string) (Codec, Encoder, error) {
	name, list, hasSettings := strings.Cut(spec, ":")
	codec, err := ByName(name)
	if err != nil {
		return nil, nil, err
	}
	var settings []Setting
	if hasSettings {
		for field := range strings.SplitSeq(list, ",") {
			key, value, ok := strings.Cut(field, "=")
			if !ok {
				return nil, nil, fmt.Errorf("%w: %q in %q is not key=value", ErrOption, field, spec)
			}
			settings = append(settings, Setting{Key: key, Value: value})
		}
	}
	encoder, err := codec.NewEncoder(settings...)
	if err != nil {
		return nil, nil, err
	}
	return codec, encoder, nil
}
