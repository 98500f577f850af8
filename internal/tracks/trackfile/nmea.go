package trackfile

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const kmhPerKnot = 1.852

var (
	errNoDate     = errors.New("the fix has no date: no RMC or ZDA sentence came before it")
	errChecksum   = errors.New("the sentence's checksum is wrong")
	errUnfinished = errors.New("the sentence ends before its checksum")
)

// NMEA joins the RMC, GGA and GLL sentences of each instant into a position.
// The zero value is ready.
type NMEA struct {
	epoch    nmeaEpoch
	dated    int64 // the last instant whose date is known, or 0
	dates    bool  // this receiver sends RMC
	checksum bool  // this receiver sends checksums
	cells    [][]byte
}

// nmeaEpoch is what the sentences of one instant have said so far.
type nmeaEpoch struct {
	position     track.Position
	clock        int64
	open, placed bool
	rmc, gga     bool
	void, given  bool
}

// Line takes the next line, and returns a valid position when one is complete:
// once it has its RMC and GGA, or when the next instant starts. Other sentences
// and prose are passed over, and having no fix is not an error. An error is a
// damaged sentence or an unusable fix; decoding can go on after it.
func (n *NMEA) Line(line []byte) (track.Position, bool, error) {
	p, ok, err := n.line(line)
	if err == errNoFix {
		err = nil
	}
	return p, ok, err
}

// Flush returns the position of an instant that is still incomplete.
func (n *NMEA) Flush() (track.Position, bool) {
	p, ok, _ := n.give()
	return p, ok
}

func (n *NMEA) line(line []byte) (p track.Position, ok bool, err error) {
	kind, cells, err := n.split(line)
	if cells == nil {
		return p, false, err
	}
	if len(cells[1]) == 0 { // a receiver that has just started
		return p, false, nil
	}
	next, day, err := parseSentence(kind, cells)
	if err != nil {
		return p, false, err
	}
	if kind == "ZDA" {
		if day != 0 {
			n.dated = day + next.clock
		}
		return p, false, nil
	}
	if n.epoch.open && n.epoch.clock != next.clock {
		p, ok, err = n.give()
		n.epoch = nmeaEpoch{}
	}
	if day != 0 && !next.void {
		n.dated, n.dates = day+next.clock, true
	}
	if n.epoch.join(next); n.epoch.rmc && n.epoch.gga {
		return n.give()
	}
	return p, ok, err
}

func (e *nmeaEpoch) join(next nmeaEpoch) {
	e.open, e.clock = true, next.clock
	if next.placed && (!e.placed || next.gga) {
		e.placed, e.position.Lat, e.position.Lon = true, next.position.Lat, next.position.Lon
	}
	for i := range measureCount {
		if m := *measure(&next.position, i); m.Known() {
			*measure(&e.position, i) = m
		}
	}
	e.rmc, e.gga, e.void = e.rmc || next.rmc, e.gga || next.gga, e.void || next.void
}

// give returns the current instant's position, once.
func (n *NMEA) give() (track.Position, bool, error) {
	e := &n.epoch
	if !e.open || e.given {
		return track.Position{}, false, nil
	}
	e.given = true
	p := e.position
	if e.void || !e.placed || p.Lat == 0 && p.Lon == 0 {
		return track.Position{}, false, errNoFix
	}
	if n.dated == 0 {
		return track.Position{}, false, errNoDate
	}
	// The day is the one that puts the fix nearest to the last known instant.
	p.Time = n.dated - n.dated%msPerDay + e.clock
	if p.Time < n.dated-msPerDay/2 {
		p.Time += msPerDay
	} else if p.Time > n.dated+msPerDay/2 {
		p.Time -= msPerDay
	}
	// After a pause, a fix that lost its RMC could be from any day.
	if n.dates && max(p.Time-n.dated, n.dated-p.Time) > msPerMinute {
		return track.Position{}, false, errNoDate
	}
	n.dated = p.Time
	err := p.Validate()
	return p, err == nil, err
}

// nmeaCells is the least number of cells in each sentence that is read.
var nmeaCells = [...]struct {
	kind  string
	least int
}{{"RMC", 10}, {"GGA", 11}, {"GLL", 7}, {"ZDA", 5}}

// split checks a sentence and returns its cells, or none if it is not one that
// is read. Text around it, such as a log's own time stamp, is ignored.
func (n *NMEA) split(line []byte) (kind string, cells [][]byte, err error) {
	start := bytes.LastIndexByte(line, '$')
	body := bytes.TrimSpace(line[start+1:])
	if start < 0 || len(body) < 6 || body[0] == 'P' || body[5] != ',' {
		return "", nil, nil
	}
	least := 0
	for _, known := range nmeaCells {
		if known.kind == string(body[2:5]) {
			kind, least = known.kind, known.least
		}
	}
	if kind == "" {
		return "", nil, nil
	}
	body, tail, starred := bytes.Cut(body, []byte("*"))
	if starred && len(tail) < 2 || !starred && n.checksum {
		return "", nil, errUnfinished
	}
	if starred {
		sum, err := strconv.ParseUint(string(tail[:2]), 16, 8)
		for _, c := range body {
			sum ^= uint64(c)
		}
		if err != nil || sum != 0 {
			return "", nil, errChecksum
		}
		n.checksum = true
	}
	n.cells = n.cells[:0]
	for cell := range bytes.SplitSeq(body, []byte(",")) {
		if len(n.cells) < least {
			n.cells = append(n.cells, cell)
		}
	}
	if len(n.cells) < least {
		return "", nil, fmt.Errorf("the %s sentence has only %d fields", kind, len(n.cells)-1)
	}
	if c := n.cells; kind == "GLL" { // its time goes first, as in the others
		c[1], c[2], c[3], c[4], c[5], c[6] = c[5], c[6], c[1], c[2], c[3], c[4]
	}
	return kind, n.cells, nil
}

// parseSentence returns what one sentence says, and its day's start or 0.
func parseSentence(kind string, c [][]byte) (e nmeaEpoch, day int64, err error) {
	t, ok := scanClock(c[1])
	if !ok {
		return e, 0, fmt.Errorf("the time %s is not hhmmss", excerpt(c[1]))
	}
	e.clock = t.ms
	p := &e.position
	place := c[3:]
	switch kind {
	case "ZDA":
		day, _ = dayStart(fullYear(atoi(c[4])), atoi(c[3]), atoi(c[2]))
		return e, day, nil
	case "GLL":
		e.void = string(c[2]) != "A"
	case "RMC":
		e.rmc, e.void = true, string(c[2]) != "A"
		p.Speed, _ = parseMeasure(c[7], kmhPerKnot)
		p.Course, _ = parseMeasure(c[8], 1)
		if len(c[9]) == 6 {
			day, _ = dayStart(fullYear(atoi(c[9][4:])), atoi(c[9][2:4]), atoi(c[9][:2]))
		}
		if day == 0 && len(c[9]) > 0 && !e.void {
			return e, 0, fmt.Errorf("the date %s is not ddmmyy", excerpt(c[9]))
		}
	case "GGA":
		e.gga, e.void, place = true, atoi(c[6]) == 0, c[2:]
		p.FixQuality, _ = parseMeasure(c[6], 1)
		p.Satellites, _ = parseMeasure(c[7], 1)
		p.HDOP, _ = parseMeasure(c[8], 1)
		p.Altitude, _ = parseMeasure(c[9], 1)
	}
	if e.void || len(place[0]) == 0 {
		return e, day, nil
	}
	lat, latOK := nmeaDegrees(place[0], place[1], "N", "S")
	lon, lonOK := nmeaDegrees(place[2], place[3], "E", "W")
	if !latOK || !lonOK {
		return e, 0, fmt.Errorf("the position %s is not ddmm.mm,N,dddmm.mm,E", excerpt(bytes.Join(place[:4], []byte(","))))
	}
	e.placed = true
	return e, day, setPlace(p, lat, lon)
}

func nmeaDegrees(value, side []byte, plus, minus string) (int64, bool) {
	n, ok := parseScaled(value, 7)
	n, valid := fromDegreesMinutes(n)
	if ok = ok && valid && n >= 0; string(side) == minus {
		return -n, ok
	}
	return n, ok && string(side) == plus
}

// fromDegreesMinutes converts dddmm.mmmm × 1e7 to degrees × 1e7.
func fromDegreesMinutes(n int64) (int64, bool) {
	if n < 0 {
		degrees, ok := fromDegreesMinutes(-n)
		return -degrees, ok
	}
	minutes := n % 100e7
	return n/100e7*1e7 + (minutes+30)/60, minutes <= 60e7
}

func readNMEA(s *sink, l *lines) error {
	s.Format = "nmea"
	var n NMEA
	take := func(p track.Position, ok bool, err error) error {
		if !ok && err == nil {
			return nil
		}
		return s.add(&p, err)
	}
	for line, ok := l.next(); ok; line, ok = l.next() {
		if line = trimFiller(line); !l.whole {
			if _, _, err := n.split(line); err != nil {
				s.torn()
				break
			}
		}
		if err := take(n.line(line)); err != nil {
			return err
		}
	}
	if l.err != nil {
		return l.err
	}
	return take(n.give())
}
