package cell

import (
	"fmt"
	"strings"
	"unicode"
)

// Flag returns a flag and its value, quoted so that both can be pasted into a shell. It uses
// $'...' for control characters, '...' for what a shell would expand, and "..." otherwise.
func Flag(flag, value string) string {
	switch {
	case strings.ContainsFunc(value, unicode.IsControl):
		var escaped strings.Builder
		for _, b := range []byte(value) {
			if b < ' ' || b > '~' || b == '\'' || b == '\\' {
				fmt.Fprintf(&escaped, `\%03o`, b)
			} else {
				escaped.WriteByte(b)
			}
		}
		return flag + " $'" + escaped.String() + "'"
	case strings.ContainsAny(value, "\"$`\\!"):
		return flag + " '" + strings.ReplaceAll(value, "'", `'\''`) + "'"
	}
	return flag + ` "` + value + `"`
}
