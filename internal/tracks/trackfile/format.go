package trackfile

import (
	"bufio"
	"fmt"
	"io"
)

// MaxValue is the most bytes of JSON or XML that are held at once: one point,
// one Google segment, one tag or text.
const MaxValue = 16 << 20

// ErrValueSize refuses a value of more than MaxValue bytes.
var ErrValueSize = fmt.Errorf("a single value is larger than the limit of %d MB", MaxValue>>20)

// Format is one row of the table in package formats.
type Format struct {
	Name  string // in --format and format=, if the format is written
	Title string // in the Import page's list of what is read; "" leaves it out

	// A format that is read has one of these three ways to recognise a file.
	// They are tried in this order, each through the whole table.
	MatchBytes func(head []byte) bool // sees the first BufferSize bytes as they are
	MatchText  func(head []byte) bool // sees them as UTF-8, without space around them
	MatchLine  func(line []byte) bool // sees each line in them, until a format matches one
	Fallback   bool                   // it also takes the text that no format matches

	// It also has the reader that goes with its match.
	Read      func(*Sink, *bufio.Reader) error    // with MatchBytes or MatchText
	ReadLines func(*Sink, *Lines) error           // with MatchLine
	Unpack    func(*Archive, *bufio.Reader) error // with MatchBytes, for an archive

	// The rest describes a format that is written.
	NewWriter   NewWriterFunc
	ContentType string
	Extension   string // with its dot
	TakesFields bool   // the user may choose its fields
	HasAddress  bool   // by default it includes the address and the country
	Internal    bool   // help texts and messages do not offer it
}

// NewWriterFunc returns a format's Writer. fields are those that the user chose, if any.
type NewWriterFunc func(w io.Writer, fields []string) Writer
