package source

import (
	"bytes"
	"slices"
)

// Unread puts back the last lines of what Next returned.
func (c *Lines) Unread(text []byte) {
	c.Line -= bytes.Count(text, []byte{'\n'})
	c.pending = slices.Concat(text, c.pending)
}
