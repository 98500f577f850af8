package wsjtx

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"time"
)

// MaxDatagram is the most that UDP can carry. Real datagrams have a few hundred bytes.
const MaxDatagram = 1 << 16

const (
	magic = 0xADBCCBDA
	// maxText bounds a field in bytes. A logged contact's ADIF is the longest.
	maxText  = 8 << 10
	nullText = 0xFFFFFFFF
)

// The types of datagram that are read or written.
const (
	statusType   = 1
	decodeType   = 2
	contactType  = 5
	closeType    = 6
	locationType = 11
	logType      = 12
)

// datagram is one message of a running WSJT-X.
type datagram struct {
	schema uint32
	id     string // tells apart several copies of the program
	body   any    // a status, decode, contact, logEntry or closing; nil for the other types
}

// status is sent whenever a setting or the radio changes.
type status struct {
	dialHz         uint64
	txOffsetHz     uint32
	mode           string
	transmitting   bool
	myCall, myGrid string
	dxCall, dxGrid string
}

// decode is a message that was heard.
type decode struct {
	clock   time.Duration // since midnight UTC
	message string
	// unreliable marks one that is replayed, doubtful, or from a recording.
	unreliable bool
}

// contact is sent when the operator logs one.
type contact struct {
	start          time.Time
	hz             uint64
	mode           string
	reportReceived string
	myCall, myGrid string
	dxCall, dxGrid string
}

// logEntry is a contact as an ADIF file. It follows the contact, and some programs send it alone.
type logEntry string

// closing is sent when the program ends.
type closing struct{}

// parseDatagram ignores fields after those that it needs, since each release adds some.
func parseDatagram(data []byte) (datagram, error) {
	r := reader{data: data}
	if r.uint32() != magic {
		return datagram{}, errors.New("the datagram is not from WSJT-X")
	}
	d := datagram{schema: r.uint32()}
	kind := r.uint32()
	d.id = r.text()
	switch kind {
	case statusType:
		d.body = r.status()
	case decodeType:
		d.body = r.decode()
	case contactType:
		d.body = r.contact()
	case logType:
		d.body = logEntry(r.text())
	case closeType:
		d.body = closing{}
	}
	if r.err != nil {
		return datagram{}, fmt.Errorf("a datagram of type %d: %w", kind, r.err)
	}
	return d, nil
}

func (r *reader) status() (s status) {
	s.dialHz = r.uint64()
	s.mode = r.text()
	s.dxCall = r.call()
	r.skipTexts(2) // the report to send, and the mode to send it in
	r.bool()       // sending is enabled
	s.transmitting = r.bool()
	r.bool()   // it is decoding
	r.uint32() // the receiver's offset
	s.txOffsetHz = r.uint32()
	s.myCall = r.call()
	s.myGrid = r.text()
	s.dxGrid = r.text()
	return s
}

func (r *reader) decode() (d decode) {
	isNew := r.bool()
	d.clock = r.clock()
	r.take(4 + 8 + 4) // the SNR, delay and offset of the other station's signal
	r.skipTexts(1)    // a symbol for the mode
	d.message = r.text()
	doubtful := len(r.data) > 0 && r.bool()
	offAir := len(r.data) > 0 && r.bool()
	d.unreliable = !isNew || doubtful || offAir
	return d
}

func (r *reader) contact() (c contact) {
	r.dateTime() // its end
	c.dxCall = r.call()
	c.dxGrid = r.text()
	c.hz = r.uint64()
	c.mode = r.text()
	r.skipTexts(1) // the report sent
	c.reportReceived = r.text()
	r.skipTexts(3) // power, comments and name
	c.start = r.dateTime()
	r.skipTexts(1) // the operator
	c.myCall = r.call()
	c.myGrid = r.text()
	return c
}

// locationDatagram asks the program that sent d to use a grid square as its own.
func locationDatagram(d datagram, grid string) []byte {
	var data []byte
	for _, number := range []uint32{magic, d.schema, locationType} {
		data = binary.BigEndian.AppendUint32(data, number)
	}
	for _, text := range []string{d.id, grid} {
		data = binary.BigEndian.AppendUint32(data, uint32(len(text)))
		data = append(data, text...)
	}
	return data
}

// reader reads Qt's QDataStream. After its first error, the values mean nothing.
type reader struct {
	data []byte
	err  error
}

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

func (r *reader) take(n int) []byte {
	if n > len(r.data) {
		r.fail("it is cut short")
		return make([]byte, n)
	}
	taken := r.data[:n]
	r.data = r.data[n:]
	return taken
}

func (r *reader) bool() bool     { return r.take(1)[0] != 0 }
func (r *reader) uint32() uint32 { return binary.BigEndian.Uint32(r.take(4)) }
func (r *reader) uint64() uint64 { return binary.BigEndian.Uint64(r.take(8)) }
func (r *reader) call() string   { return strings.ToUpper(r.text()) }

func (r *reader) text() string {
	length := r.uint32()
	if length == nullText {
		return ""
	}
	if length > maxText {
		r.fail("a text is longer than %d bytes", maxText)
		return ""
	}
	return strings.TrimSpace(string(r.take(int(length))))
}

func (r *reader) skipTexts(n int) {
	for range n {
		r.text()
	}
}

func (r *reader) clock() time.Duration {
	clock := time.Duration(r.uint32()) * time.Millisecond
	if clock >= 24*time.Hour {
		r.fail("%v is not a time of day", clock)
	}
	return clock
}

func (r *reader) dateTime() time.Time {
	const (
		julian1970, julian2100 = 2440588, 2488070
		local, utc, offset     = 0, 1, 2
	)
	day := r.uint64()
	if day < julian1970 || day >= julian2100 {
		r.fail("the Julian day %d is outside 1970 to 2099", day)
	}
	at := time.Unix(int64(day-julian1970)*86400, 0).UTC().Add(r.clock())
	switch zone := r.take(1)[0]; zone {
	case utc, local: // a log's times are UTC, however they are marked
	case offset:
		at = at.Add(-time.Duration(int32(r.uint32())) * time.Second)
	default:
		r.fail("a time has a zone of the unknown kind %d", zone)
	}
	return at
}
