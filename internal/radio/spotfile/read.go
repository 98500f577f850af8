// Package spotfile reads and imports files of reports: the RBN's daily archives,
// PSKReporter's downloads and ADIF logs. It tells them apart by their content.
package spotfile

import (
	"bufio"
	"bytes"
	"io"

	"github.com/wavetrail/wavetrail/internal/radio/adif"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// headSize is how much of a file is looked at to tell its format.
const headSize = 8 << 10

// Sink takes what a file holds.
type Sink struct {
	Yield   func(spot.Spot) error
	Skip    func(line int, err error) // gets each damaged line or record
	OwnCall string                    // stands in where a log does not name its operator
}

func (s Sink) take(line int, report spot.Spot, damage error) error {
	if damage != nil {
		s.Skip(line, damage)
		return nil
	}
	return s.Yield(report)
}

// Read reads a log or a download of PSKReporter, and hands any other file to readOther.
func Read(r io.Reader, sink Sink, readOther func(io.Reader, func(spot.Spot) error, func(int, error)) error) error {
	in := bufio.NewReaderSize(r, headSize)
	head, err := in.Peek(headSize)
	switch {
	case err != nil && err != io.EOF:
		// What came before the failure is still read.
		return readOther(io.MultiReader(bytes.NewReader(head), failing{err}), sink.Yield, sink.Skip)
	case bytes.Contains(head, []byte("<receptionReports")):
		return readReceptions(in, sink)
	case adif.Matches(head) && !bytes.Contains(head, []byte("\nDX de ")):
		return readADIF(in, sink)
	}
	return readOther(in, sink.Yield, sink.Skip)
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

func readADIF(r io.Reader, sink Sink) error {
	read := func(record *adif.Part) (spot.Spot, error) { return record.Contact(sink.OwnCall) }
	for part, err := range adif.Parts(r) {
		if err != nil {
			return err
		}
		if part.FromPSKReporter() {
			read = (*adif.Part).Reception
		}
		if part.Kind != adif.Record {
			continue
		}
		report, damage := read(part)
		if err := sink.take(part.Line, report, damage); err != nil {
			return err
		}
	}
	return nil
}
