package cell

import (
	"fmt"
	"strings"
	"unicode"
)

// Flag writes a flag and its value so that both can be pasted into a shell.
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
