package model_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

// FuzzModel checks that a model which is accepted can be saved, and is then read back the same.
func FuzzModel(f *testing.F) {
	var seeds [][]byte
	for _, path := range check.Must(filepath.Glob("testdata/v*.json")) {
		seeds = append(seeds, check.Must(os.ReadFile(path)))
	}
	check.Fuzz(f, seeds, func(t *testing.T, content []byte, _ byte) {
		var m *model.Model
		var err error
		check.Bounded(t, 64+uint64(len(content))>>10, func() { m, err = model.Read(bytes.NewReader(content)) })
		if err != nil {
			return
		}
		saved := check.Must(m.MarshalJSON())
		again := check.Must(check.Must(model.Read(bytes.NewReader(saved))).MarshalJSON())
		if !bytes.Equal(saved, again) {
			t.Errorf("saved as %s\nand then as %s", saved, again)
		}
	})
}

// Each indicator's name repeats that of its column, so these 300 kB stand for 2 GB of names.
func TestAModelOfVastNamesIsRefusedInLittleMemory(t *testing.T) {
	const n = 20_000
	file := fmt.Sprintf(`{"format": "asmop-model", "version": 1, "intercept": 0, "coefficients": [{"name": "a", "value": 1}],
		"schema": {"named": true, "width": 1, "fields": [{"name": %q, "levels": ["x"%s]}]}}`,
		strings.Repeat("a", 5*n), strings.Repeat(`, "x"`, n))
	check.Bounded(t, 16, func() {
		_, err := model.Read(strings.NewReader(file))
		check.Error(t, err, "damaged", "names")
	})
}
