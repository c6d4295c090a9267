package chart

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
)

// legible returns names as the file at path can show them. A character becomes its code
// point if it is a control, or if the font of a PNG lacks it. An SVG's viewer has its own fonts.
func legible(path string, names []string) (shown []string) {
	face := font.DefaultCache.Lookup(plot.DefaultFont, 1).Face
	for _, name := range names {
		var text strings.Builder
		for _, r := range name {
			glyph, _ := face.GlyphIndex(nil, r) // 0 if there is none
			if unicode.IsGraphic(r) && (glyph != 0 || strings.EqualFold(filepath.Ext(path), ".svg")) {
				text.WriteRune(r)
			} else {
				fmt.Fprintf(&text, "[%U]", r)
			}
		}
		shown = append(shown, text.String())
	}
	return shown
}
