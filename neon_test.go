package asmop

import (
	"encoding/binary"
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"os"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"

	"github.com/asmop-go/asmop/internal/test/check"
)

func TestNEONWordsDisassembleAsDocumented(t *testing.T) {
	source := string(check.Must(os.ReadFile("kernels_arm64.s")))
	words := strings.Count(source, "WORD $")
	macros := regexp.MustCompile(`#define (\w+)\(.*?\) +WORD \$(.*\)) +// (.*\S)`).FindAllStringSubmatch(source, -1)
	if len(macros) != words || words == 0 {
		t.Fatalf("%d documented macros for %d uses of WORD", len(macros), words)
	}
	for _, macro := range macros {
		for _, r := range [][3]int{{0, 1, 2}, {31, 10, 21}, {10, 21, 31}, {21, 31, 10}} {
			code := strings.NewReplacer("(d)", fmt.Sprint(r[0]), "(n)", fmt.Sprint(r[1]), "(m)", fmt.Sprint(r[2])).Replace(macro[2])
			word, _ := constant.Uint64Val(check.Must(types.Eval(token.NewFileSet(), nil, token.NoPos, code)).Value)
			got := arm64asm.GNUSyntax(check.Must(arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, uint32(word)))))
			want := strings.NewReplacer("d.", fmt.Sprintf("v%d.", r[0]), "n.", fmt.Sprintf("v%d.", r[1]), "m.", fmt.Sprintf("v%d.", r[2])).Replace(macro[3])
			if got != want {
				t.Errorf("%s is %q; want %q", macro[1], got, want)
			}
		}
	}
}
