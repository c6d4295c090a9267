package libsvm

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/format"
)

// A line is judged by its first judgedBytes, and a file by its first judgedLines.
const (
	judgedBytes = 200
	judgedLines = 1000
)

// sniff reports whether the sample's lines go on as index:value. What is expected
// settles a sample that holds nothing but labels.
func sniff(in *format.Input) bool {
	var lines [][]byte
	pairs := 0
	for line := range bytes.Lines(in.Head) {
		start, _, _ := bytes.Cut(line[:min(len(line), judgedBytes)], []byte{'#'})
		fields := bytes.Fields(start)
		if len(fields) < 2 && !bytes.ContainsAny(start, ":,;") {
			continue
		}
		if isPair(fields[min(1, len(fields)-1)]) && mayBeLabel(fields[0]) {
			pairs++
		}
		if lines = append(lines, line); len(lines) == judgedLines {
			break
		}
	}
	others := len(lines) - pairs
	return in.Delimiter == 0 && (pairs > others && !isTable(lines) || in.Indexed && others == 0)
}

func isPair(field []byte) bool {
	index, value, found := bytes.Cut(field, []byte{':'})
	_, notNumber := strconv.ParseFloat(string(index), 64)
	return found && (notNumber == nil || string(index) == "qid") && !bytes.ContainsAny(value, ":,;")
}

var (
	severalLabels = regexp.MustCompile(`^\d+(,\d+)+$`)
	cellsOrDate   = regexp.MustCompile(`[,;|/]|\d-\d`)
)

// mayBeLabel rules out what a table has before a time of day. Words and lists of labels
// pass, so that the parser says what is wrong with them.
func mayBeLabel(field []byte) bool { return !cellsOrDate.Match(field) || severalLabels.Match(field) }

// isTable reports whether the first line is a header, with as many cells as every other.
func isTable(lines [][]byte) bool {
	if bytes.IndexByte(lines[0], ':') >= 0 {
		return false
	}
	return slices.ContainsFunc([]byte("\t;,| "), func(delimiter byte) bool {
		width := countCells(lines[0], delimiter)
		return width > 1 && !slices.ContainsFunc(lines, func(line []byte) bool { return countCells(line, delimiter) != width })
	})
}

// countCells takes a space for any run of blanks.
func countCells(line []byte, delimiter byte) (n int) {
	if delimiter != ' ' {
		return 1 + bytes.Count(line, []byte{delimiter})
	}
	for range bytes.FieldsSeq(line) {
		n++
	}
	return n
}
