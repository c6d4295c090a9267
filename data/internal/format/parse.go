package format

import (
	"sync"

	"github.com/asmop-go/asmop/data/internal/source"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/team"
)

// A Parser fills a batch from text that starts at the given line. The text ends in
// "\n" and may be overwritten.
type Parser func(p *table.Batch, text []byte, line int) error

// ParseLines parses the rest of a text file into a table. Threads take turns to read
// a chunk, parse it on their own, and claim its place in the file's order, so the
// result and the first error do not depend on how many there are.
func (in *Input) ParseLines(t *table.Table, newParser func() Parser) error {
	var (
		reading, storing sync.Mutex
		turn             = sync.NewCond(&storing)
		issued, stored   int
		stopped          bool // under reading
		failure          error
		seen             source.Encodings
	)
	work := func() {
		parse := newParser()
		var p table.Batch
		var text []byte
		for {
			reading.Lock()
			ticket, line, err := issued, 0, error(nil)
			if issued++; stopped {
				text = nil
			} else {
				text, line, err = in.Lines.Next(text)
				stopped = err != nil
			}
			expected := max(0, float64(in.Lines.Left)/float64(len(text)+1))
			reading.Unlock()

			var tally table.Tally
			found := source.SurveyEncodings(text, line)
			if p.Rows = 0; len(text) > 0 {
				err = parse(&p, text, line)
			}
			if err == nil && p.Rows > 0 {
				tally = p.Compact()
			}

			storing.Lock()
			for stored != ticket {
				turn.Wait()
			}
			var place *table.Block
			seen.Add(found)
			if failure == nil && err == nil && p.Rows > 0 {
				place, err = t.Reserve(&p, tally, expected, in.Limits)
			}
			if stored++; failure == nil {
				failure = err
			}
			failed := failure != nil
			turn.Broadcast()
			storing.Unlock()

			if failed || len(text) == 0 {
				return
			}
			if place != nil {
				place.Fill(&p)
			}
		}
	}
	var helpers sync.WaitGroup
	for range team.Threads(in.Threads) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
	if failure == nil && seen.UTF8 && seen.OtherLine > 0 {
		in.Warn("line %d is not UTF-8 as the rest is, and was read as Windows-1252; check its text", seen.OtherLine)
	}
	return failure
}
