package fitfile

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/muktihari/fit/decoder"
	"github.com/muktihari/fit/kit/hash"
	"github.com/muktihari/fit/kit/hash/crc16"
	"github.com/muktihari/fit/profile/typedef"
	"github.com/muktihari/fit/proto"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

// The decoder of raw messages is used, since the full one refuses unfinished
// files, cannot be stopped, and adds 100 kB to the browser's module.

// errChecksum is returned after the last message, if one file of the chain has a wrong checksum.
var errChecksum = errors.New("the checksum is wrong")

// definition is the layout of the messages of one local type.
type definition struct {
	number    typedef.MesgNum
	bigEndian bool
	fields    []byte // three bytes each: number, size and base type
}

// message is valid only during the call that it is passed to.
type message struct {
	*definition
	data []byte
	time uint32 // in seconds from the FIT epoch; 0 if it has none
}

// field returns the bytes of a field, or nil. It steps by the declared sizes,
// which some devices do not match to the types.
func (m *message) field(number byte) []byte {
	offset := 0
	for field := range slices.Chunk(m.fields, 3) {
		size := int(field[1])
		if field[0] == number {
			return m.data[offset : offset+size]
		}
		offset += size
	}
	return nil
}

// unsigned returns a field of size bytes, unless it is absent or has every bit
// set, which means "no value".
func (m *message) unsigned(number byte, size int) (value uint32, ok bool) {
	data := m.field(number)
	if len(data) < size {
		return 0, false
	}
	for i := range size {
		if !m.bigEndian {
			i = size - 1 - i
		}
		value = value<<8 | uint32(data[i])
	}
	return value, uint64(value) != 1<<(8*size)-1
}

// measure returns a field that is stored as (value + offset) × scale.
func (m *message) measure(number byte, size int, scale, offset float64) track.Measure {
	value, ok := m.unsigned(number, size)
	if !ok {
		return 0
	}
	return track.Measured(float64(value)/scale - offset)
}

// degrees returns a field of semicircles.
func (m *message) degrees(number byte) (degrees float64, ok bool) {
	value, _ := m.unsigned(number, 4)
	return float64(int32(value)) * 180 / (1 << 31), len(m.field(number)) >= 4 && value != math.MaxInt32
}

// splitter turns the raw parts of a chain of files into messages.
type splitter struct {
	visit       func(*message) error
	definitions [proto.LocalMesgNumMask + 1]definition
	current     message
	lastTime    uint32
	checksum    hash.Hash16
	mismatch    bool
}

// eachMessage calls visit for each data message, until it returns an error.
func eachMessage(r io.Reader, visit func(*message) error) error {
	sp := &splitter{visit: visit, checksum: crc16.New()}
	_, err := decoder.NewRaw().Decode(r, sp.take)

	if errors.Is(err, decoder.ErrNotFITFile) && sp.current.definition != nil {
		err = trailingError(r)
	}
	if err == nil && sp.mismatch {
		return errChecksum
	}
	return err
}

// trailingError returns nil if all that is left is what a blank card holds.
func trailingError(r io.Reader) error {
	rest, err := io.ReadAll(io.LimitReader(r, trackfile.BufferSize))
	if len(trackfile.TrimFiller(rest)) > 0 {
		return decoder.ErrNotFITFile
	}
	return err
}

func (sp *splitter) take(kind decoder.RawFlag, part []byte) error {
	switch kind {
	case decoder.RawFlagFileHeader:
		sp.checksum.Reset()
	case decoder.RawFlagCRC:
		stated := binary.LittleEndian.Uint16(part)
		sp.mismatch = sp.mismatch || stated != 0 && stated != sp.checksum.Sum16()
	case decoder.RawFlagMesgDef:
		sp.define(part)
	}
	_, _ = sp.checksum.Write(part) // a hash never fails
	if kind != decoder.RawFlagMesgData {
		return nil
	}
	sp.current = message{definition: &sp.definitions[proto.LocalMesgNum(part[0])], data: part[1:]}
	sp.setTime(part[0])
	return sp.visit(&sp.current)
}

// define reads a header, a reserved byte, the byte order, the message number, a count and the fields.
func (sp *splitter) define(part []byte) {
	d := &sp.definitions[part[0]&proto.LocalMesgNumMask]
	d.bigEndian = part[2] != proto.LittleEndian
	d.number = typedef.MesgNum(binary.LittleEndian.Uint16(part[3:]))
	if d.bigEndian {
		d.number = typedef.MesgNum(binary.BigEndian.Uint16(part[3:]))
	}
	d.fields = append(d.fields[:0], part[6:6+3*int(part[5])]...)
}

// setTime gives the current message its time. A compressed header holds the low
// five bits, counted on from the last time in a message of any kind.
func (sp *splitter) setTime(header byte) {
	seconds, ok := sp.current.unsigned(proto.FieldNumTimestamp, 4)
	if !ok && header&proto.MesgCompressedHeaderMask != 0 {
		seconds = sp.lastTime + (uint32(header)-sp.lastTime)&proto.CompressedTimeMask
		ok = true
	}
	if ok {
		sp.lastTime = seconds
		sp.current.time = seconds
	}
}
