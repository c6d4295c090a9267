package cell

import (
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/asmop-go/asmop/internal/test/check"
)

func TestEveryByteOfWindows1252IsConverted(t *testing.T) {
	var text []byte
	for b := range 256 {
		text = append(text, byte(b))
	}
	want := check.Must(charmap.Windows1252.NewDecoder().Bytes(text))
	if got := ToUTF8(text); string(got) != string(want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}
