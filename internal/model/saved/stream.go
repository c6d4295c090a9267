package saved

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/jsonfill"
)

// A streamedFile is a model's file, with the named coefficients decoded one at a time and the
// rest kept as text for encoding/json. Decoding the whole document at once would hold all its
// text and a string for each name: for a million coefficients the process then peaks at about
// 200 MB instead of 35 MB, and is no faster.
type streamedFile struct {
	outline      []byte // the document, with an empty list in place of the named coefficients
	coefficients []float64
	// names is a hash of the coefficients' names as JSON strings. They cannot be compared
	// as they are read, since the schema may come after them.
	names maphash.Hash
	// damage is the first fault among the coefficients that leaves the text valid JSON. It is
	// reported only after the format and the version, since a newer version may explain it.
	damage error
}

// hasNames reports whether the coefficients had exactly these names, in this order.
func (s *streamedFile) hasNames(names features.Names) bool {
	var want maphash.Hash
	want.SetSeed(s.names.Seed())
	var quoted []byte
	for j := range names.Len() {
		quoted = names.AppendJSON(quoted[:0], j)
		want.Write(quoted)
	}
	return s.names.Sum64() == want.Sum64()
}

// read reads a JSON object. At any other value it stops, and leaves the outline empty. It returns
// io.EOF only if the input is empty, and io.ErrUnexpectedEOF if it ends inside the object.
func (s *streamedFile) read(decoder *json.Decoder) error {
	decoder.DisallowUnknownFields()
	first, err := decoder.Token()
	if err != nil || first != json.Delim('{') {
		return err
	}
	err = s.readMembers(decoder)
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// readMembers reads the rest of the object that is open.
func (s *streamedFile) readMembers(decoder *json.Decoder) error {
	s.outline = append(s.outline, '{')
	for separator := ""; decoder.More(); separator = "," {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string) // the decoder allows nothing else here
		value := json.RawMessage("[]")
		if strings.EqualFold(key, coefficientsKey) { // encoding/json ignores the case of keys too
			err = s.readCoefficients(decoder)
		} else {
			err = decoder.Decode(&value)
		}
		if err != nil {
			return err
		}
		s.outline = append(s.outline, separator...)
		s.outline = jsonfill.AppendString(s.outline, key)
		s.outline = append(s.outline, ':')
		s.outline = append(s.outline, value...)
	}
	s.outline = append(s.outline, '}')
	_, err := decoder.Token()
	return err
}

// readCoefficients reads the list of named coefficients. It returns an error only if the
// text is not JSON, and leaves other faults in s.damage.
func (s *streamedFile) readCoefficients(decoder *json.Decoder) error {
	s.coefficients = nil
	s.names.Reset()
	opening, err := decoder.Token()
	if err != nil {
		return err
	}
	if _, nested := opening.(json.Delim); !nested {
		return nil // a value such as null gives no coefficients, which Model.Check reports
	}
	if opening != json.Delim('[') {
		s.damage = errors.New("its coefficients are not a list")
	}
	if s.damage == nil {
		s.damage = s.readElements(decoder)
	}
	if _, invalid := errors.AsType[*json.SyntaxError](s.damage); invalid || errors.Is(s.damage, io.ErrUnexpectedEOF) {
		return s.damage
	}
	return skipToClose(decoder)
}

// readElements reads the coefficients of the list that is open, up to its end or the first fault.
func (s *streamedFile) readElements(decoder *json.Decoder) error {
	var c coefficient // declared here, so that it is allocated once
	var quoted []byte
	for decoder.More() {
		c = coefficient{}
		if err := decoder.Decode(&c); err != nil {
			return err
		}
		if c.Value == nil {
			return fmt.Errorf("the coefficient %q has no value", c.Name)
		}
		s.coefficients = append(s.coefficients, *c.Value)
		quoted = jsonfill.AppendString(quoted[:0], c.Name)
		s.names.Write(quoted)
	}
	return nil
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

// isPresent decodes any JSON value but null as true. It tells a number from an absent or null
// one, which a float64 would take as 0.
type isPresent bool

func (p *isPresent) UnmarshalJSON(text []byte) error {
	*p = string(text) != "null"
	return nil
}

// presentNumbers says which numbers a model, a class or a point of a front has.
type presentNumbers struct {
	Intercept    isPresent        `json:"intercept"`
	Coefficients []isPresent      `json:"coefficients"`
	PerClass     []presentNumbers `json:"per_class"`
	Front        []presentNumbers `json:"front"`
}

func (p presentNumbers) lacksOne() bool {
	return !bool(p.Intercept) ||
		slices.Contains(p.Coefficients, false) ||
		slices.ContainsFunc(p.PerClass, presentNumbers.lacksOne) ||
		slices.ContainsFunc(p.Front, presentNumbers.lacksOne)
}

// hasEveryNumber reports whether no intercept in an outline is absent or null, and no coefficient is null.
func hasEveryNumber(outline []byte) bool {
	var p presentNumbers
	return json.Unmarshal(outline, &p) == nil && !p.lacksOne()
}
