package spot

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
)

// liveFor is the age up to which a CC11 line is news. Older ones answer sh/dx.
const liveFor = 15 * time.Minute

// Clusters have two layouts with a date. Both give kHz, call, date, time, comment and spotter.
var (
	historyRow = regexp.MustCompile(`^ *([\d.]+) +(\S+) +(\d\d?-[A-Za-z]{3}-\d{4}) +(\d{4})Z(.*)<([^<> ]+)>(?: +\w{1,6})? *$`)
	cc11Line   = regexp.MustCompile(`^CC11\^([^^]*)\^([^^]*)\^ ?([^^]*)\^([^^]*)Z\^([^^]*)\^([^^]*)`)
)

// parseDated reads a row of the answer to sh/dx, or a line of the format that set/ve7cc turns on.
func parseDated(text string, arrival time.Time) (Spot, error) {
	layout := historyRow
	if strings.HasPrefix(text, "CC11^") {
		layout = cc11Line
	}
	fields := layout.FindStringSubmatch(text)
	switch {
	case fields == nil && layout == cc11Line:
		return Spot{}, errors.New("the CC11 line lacks some of its fields")
	case fields == nil:
		return Spot{}, ErrNotSpot
	}
	khz, call, when, comment, spotter := fields[1], fields[2], fields[3]+" "+fields[4], fields[5], fields[6]
	s := Spot{Mode: UnknownMode, Type: OtherType, Source: Telnet}
	rest, err := s.readHead(spotter + ": " + khz + " " + call)
	if err != nil {
		return Spot{}, err
	}
	if trimEnd(rest) != "" {
		return Spot{}, fmt.Errorf("the spotted call %q is not a callsign", call)
	}
	s.At, err = time.Parse("2-Jan-2006 1504", when)
	if err != nil || s.At.Unix() <= 0 || s.At.Sub(arrival) > 24*time.Hour {
		return Spot{}, fmt.Errorf("%q is not a past date and time such as 14-Mar-2026 0936", when)
	}
	s.Past = layout == historyRow || arrival.Sub(s.At) > liveFor
	s.readBody(comment)
	return s, nil
}
