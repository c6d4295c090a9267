package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/internal/sys/safefile"
)

// checkOutputs fails before any work is done if an output cannot be written, or
// would replace an input or another output.
func checkOutputs(inputs []string, outputs ...string) error {
	for _, out := range outputs {
		if out == "" {
			continue
		}
		if out == "-" {
			return usagef("an output cannot be -; give a file's name")
		}
		for _, in := range inputs {
			if liesInFolder(out, in) {
				return usagef("%s would lie in the folder %s, all of whose files are read as one table", out, in)
			}
			if !replaces(out, in) {
				continue
			}
			if in == "-" {
				in = "standard input"
			}
			return usagef("writing %s would replace %s", out, in)
		}
		if err := safefile.Check(out); err != nil {
			return err
		}
		inputs = append(inputs, out)
	}
	return nil
}

// An outputFormat is what an output holds, whatever its name.
type outputFormat struct {
	extension   string
	description string
}

var (
	modelFormat = outputFormat{".json", "a model is saved as JSON; asmop export converts it"}
	csvFormat   = outputFormat{".csv", "it is written as plain CSV"}
)

// knownExtensions are those from which a user or a program would expect a certain format.
var knownExtensions = strings.Fields(`.json .jsonl .csv .tsv .parquet .arrow .feather .xlsx .npy .npz .mat .rds .h5 .hdf5
	.onnx .pmml .pkl .pickle .joblib .pt .pth .safetensors .yaml .yml .xml .sql .gz .zst .bz2 .xz .zip`)

// warnOfExtension warns if the name of an output promises another format than it will have.
func warnOfExtension(cmd *cobra.Command, flag, path string, format outputFormat) {
	extension := strings.ToLower(filepath.Ext(path))
	if extension != format.extension && slices.Contains(knownExtensions, extension) {
		warn(cmd, fmt.Sprintf("%s %s will not be a %s file: %s", flag, path, extension, format.description))
	}
}

// replaces reports whether writing out would destroy other, which is a file, a file
// yet to be written, or - for standard input.
func replaces(out, other string) bool {
	info, err := os.Stat(out)
	if err != nil { // out does not exist yet, so only the paths can be compared
		out, other = safefile.Resolve(out), safefile.Resolve(other)
		return filepath.Base(out) == filepath.Base(other) && sameFolder(out, other)
	}
	otherInfo, err := os.Stat(other)
	if other == "-" {
		otherInfo, err = os.Stdin.Stat()
	}
	return err == nil && info.Mode().IsRegular() && os.SameFile(info, otherInfo)
}

// liesInFolder reports whether out lies in or below other, which may be a folder that is read.
func liesInFolder(out, other string) bool {
	folder, err := os.Stat(other)
	if err != nil || !folder.IsDir() {
		return false
	}
	path, err := filepath.Abs(safefile.Resolve(out))
	for err == nil && filepath.Dir(path) != path {
		path = filepath.Dir(path)
		if info, err := os.Stat(path); err == nil && os.SameFile(info, folder) {
			return true
		}
	}
	return false
}

func sameFolder(a, b string) bool {
	infoA, errA := os.Stat(filepath.Dir(a))
	infoB, errB := os.Stat(filepath.Dir(b))
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
