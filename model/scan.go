package model

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/features"
	"github.com/asmop-go/asmop/internal/jsonfill"
)

// A scan takes the coefficients out of a model's file as it is read, since their text is
// several times their size.
type scan struct {
	outline []byte // the document without them
	values  []float64
	names   digest // the schema that they must match may come after them
	// damage is the first fault that leaves the text valid JSON. It counts only once the
	// format and the version are known.
	damage error
}

// A digest stands for a list of names, each in quotes.
type digest struct {
	hash.Hash
	buffer []byte
}

func (d *digest) add(name string) {
	d.buffer = jsonfill.AppendString(d.buffer[:0], name)
	d.Write(d.buffer)
}

func (s *scan) hasNames(names features.Names) bool {
	want := digest{Hash: sha256.New()}
	for j := range names.Len() {
		want.buffer = names.AppendJSON(want.buffer[:0], j)
		want.Write(want.buffer)
	}
	return bytes.Equal(s.names.Sum(nil), want.Sum(nil))
}

// document reads one JSON value. It returns io.EOF only if there is none.
func (s *scan) document(decoder *json.Decoder) error {
	decoder.DisallowUnknownFields()
	first, err := decoder.Token()
	if err != nil || first != json.Delim('{') {
		return err
	}
	if err = s.members(decoder); errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (s *scan) members(decoder *json.Decoder) error {
	s.outline = append(s.outline, '{')
	for separator := ""; decoder.More(); separator = "," {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string) // the decoder allows nothing else here
		value := json.RawMessage("[]")
		if strings.EqualFold(key, coefficientsKey) {
			err = s.coefficients(decoder)
		} else {
			err = decoder.Decode(&value)
		}
		if err != nil {
			return err
		}
		s.outline = append(append(jsonfill.AppendString(append(s.outline, separator...), key), ':'), value...)
	}
	s.outline = append(s.outline, '}')
	_, err := decoder.Token()
	return err
}

func (s *scan) coefficients(decoder *json.Decoder) error {
	s.values, s.names = nil, digest{Hash: sha256.New()}
	opening, err := decoder.Token()
	if _, nests := opening.(json.Delim); err != nil || !nests {
		return err
	}
	if opening != json.Delim('[') {
		s.damage = errors.New("its coefficients are not a list")
	}
	var c coefficient
	for s.damage == nil && decoder.More() {
		c = coefficient{}
		if s.damage = decoder.Decode(&c); s.damage == nil && c.Value == nil {
			s.damage = fmt.Errorf("the coefficient %q has no value", c.Name)
		} else if s.damage == nil {
			s.values = append(s.values, *c.Value)
			s.names.add(c.Name)
		}
	}
	if _, invalid := errors.AsType[*json.SyntaxError](s.damage); invalid || errors.Is(s.damage, io.ErrUnexpectedEOF) {
		return s.damage
	}
	return skipToClose(decoder)
}

// skipToClose reads up to the end of the array or object that is open.
func skipToClose(decoder *json.Decoder) error {
	for depth := 1; depth > 0; {
		switch token, err := decoder.Token(); {
		case err != nil:
			return err
		case token == json.Delim('['), token == json.Delim('{'):
			depth++
		case token == json.Delim(']'), token == json.Delim('}'):
			depth--
		}
	}
	return nil
}

// A given tells a number from an absent or null one, which would decode as 0.
type given bool

func (g *given) UnmarshalJSON(text []byte) error {
	*g = string(text) != "null"
	return nil
}

// givens says which numbers a class or a point has.
type givens struct {
	Intercept    given    `json:"intercept"`
	Coefficients []given  `json:"coefficients"`
	PerClass     []givens `json:"per_class"`
	Front        []givens `json:"front"`
}

func (g givens) lacksOne() bool {
	return !bool(g.Intercept) || slices.Contains(g.Coefficients, false) || slices.ContainsFunc(slices.Concat(g.PerClass, g.Front), givens.lacksOne)
}

func hasEveryNumber(outline []byte) bool {
	var g givens
	return json.Unmarshal(outline, &g) == nil && !g.lacksOne()
}
