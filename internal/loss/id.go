package loss

import (
	"fmt"
	"slices"
	"strings"
)

// An ID is a loss's number, which is also its kernels.Loss. As text it is the loss's name.
type ID int

// Known reports whether an ID, or a kernels.Loss, is that of a loss.
func Known[L ~int](l L) bool { return l >= 0 && int(l) < int(Count) }

// Of returns the descriptor of an ID or a kernels.Loss. One that is not [Known] gets a descriptor
// with only a name, such as Loss(7), so that callers may leave refusing it to package kernels.
func Of[L ~int](l L) *Descriptor {
	if !Known(l) {
		return &Descriptor{Name: fmt.Sprintf("Loss(%d)", int(l))}
	}
	return &descriptors[l]
}

// ID returns that of a descriptor that [Of] gave for a known loss.
func (d *Descriptor) ID() (id ID) {
	for &descriptors[id] != d {
		id++
	}
	return id
}

// Names returns the names of all losses, in the order of their IDs.
func Names() (names []string) {
	for id := range Count {
		names = append(names, Of(id).Name)
	}
	return names
}

// Help lists the losses for a flag's help, each with its use.
func Help() string {
	var phrases []string
	for id := range Count {
		phrases = append(phrases, strings.TrimSpace(Of(id).Name+" "+Of(id).Use))
	}
	return oneOf(phrases)
}

func oneOf(phrases []string) string {
	last := len(phrases) - 1
	return strings.Join(phrases[:last], ", ") + " or " + phrases[last]
}

// MarshalText returns the loss's name.
func (id ID) MarshalText() ([]byte, error) {
	if !Known(id) {
		return nil, fmt.Errorf("unknown loss %d", int(id))
	}
	return []byte(Of(id).Name), nil
}

// UnmarshalText accepts the name of a loss.
func (id *ID) UnmarshalText(text []byte) error {
	i := slices.Index(Names(), string(text))
	if i < 0 {
		return fmt.Errorf("unknown loss %q; want %s", text, oneOf(Names()))
	}
	*id = ID(i)
	return nil
}
