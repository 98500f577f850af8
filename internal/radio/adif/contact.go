package adif

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// ErrNoOwnCall marks a record that does not say whose contact it is.
var ErrNoOwnCall = errors.New("it has no STATION_CALLSIGN or OPERATOR; name the one call that the log is of")

// FromPSKReporter reports whether a header is that of a download of PSKReporter.
// Its records are the receivers' view: CALL was heard, and the MY_ fields are the receiver's.
func (p *Part) FromPSKReporter() bool {
	return p.Kind == Header && strings.Contains(strings.ToLower(p.Get("PROGRAMID")), "pskreporter")
}

// OwnCall returns the call that the log's operator used, in upper case, or "".
func (p *Part) OwnCall() string {
	return strings.ToUpper(cmp.Or(p.Get("STATION_CALLSIGN"), p.Get("OPERATOR"), p.Get("OWNER_CALLSIGN")))
}

// Time returns when a record's contact began. It fails for a damaged record.
func (p *Part) Time() (time.Time, error) {
	if p.endTag < 0 {
		return time.Time{}, errors.New("the file is cut short within it")
	}
	seen := map[string]bool{}
	for _, f := range p.fields {
		if seen[f.name] && (f.name == "CALL" || f.name == "TIME_ON") {
			return time.Time{}, fmt.Errorf("it has %s twice; an <EOR> is missing, or a length is wrong", f.name)
		}
		seen[f.name] = true
	}
	date, clock := p.Get("QSO_DATE"), p.Get("TIME_ON")
	layout := "20060102 150405"
	if len(clock) == len("1504") {
		layout = "20060102 1504"
	}
	at, err := time.Parse(layout, date+" "+clock)
	if err != nil || len(date+" "+clock) != len(layout) || at.Unix() <= 0 {
		return time.Time{}, fmt.Errorf("QSO_DATE %.20q and TIME_ON %.20q are not a time since 1970, such as 20260314 and 0936", date, clock)
	}
	return at, nil
}

// Contact returns a record as the other station's report of the operator.
// ownCall stands in if the record names none.
func (p *Part) Contact(ownCall string) (spot.Spot, error) {
	s := spot.Spot{
		Source: spot.ADIF, Type: spot.Contact, Park: p.park(),
		DXCall: cmp.Or(p.OwnCall(), ownCall), Grid: spot.CleanGrid(p.Get("MY_GRIDSQUARE")),
		Spotter: strings.ToUpper(p.Get("CALL")), SpotterGrid: spot.CleanGrid(p.Get("GRIDSQUARE")),
	}
	if s.DXCall == "" {
		return s, ErrNoOwnCall
	}
	if strings.EqualFold(p.Get("SWL"), "Y") {
		return s, errors.New("it is a listener's report, not a contact")
	}
	// A report in decibels has a sign, which tells it from an RST such as 59.
	if report := p.Get("RST_RCVD"); strings.HasPrefix(report, "-") || strings.HasPrefix(report, "+") {
		s.SNR = decibels(report)
	} else if report != "" {
		s.Comment = fmt.Sprintf("RST %.10s", spot.Clean([]byte(report)))
	}
	return p.complete(s)
}

// Reception returns a record of PSKReporter's download as a report.
func (p *Part) Reception() (spot.Spot, error) {
	return p.complete(spot.Spot{
		Source: spot.PSKReporter, Type: spot.OtherType, SNR: decibels(p.Get("APP_PSKREP_SNR")),
		DXCall: strings.ToUpper(p.Get("CALL")), Grid: spot.CleanGrid(p.Get("GRIDSQUARE")),
		Spotter: p.OwnCall(), SpotterGrid: spot.CleanGrid(p.Get("MY_GRIDSQUARE")),
	})
}

// complete adds the fields that mean the same at both ends, and checks the calls.
func (p *Part) complete(s spot.Spot) (_ spot.Spot, err error) {
	s.At, err = p.Time()
	if err != nil {
		return s, err
	}
	for _, call := range []string{s.DXCall, s.Spotter} {
		if !callsign.Spelled(call) {
			return s, fmt.Errorf("%.40q is not a callsign", call)
		}
	}
	s.Mode = spot.ParseMode(p.Get("MODE"))
	if family, member := strings.ToUpper(p.Get("MODE")), p.Get("SUBMODE"); member != "" && slices.Contains(families, family) {
		s.Mode = spot.ParseMode(member)
	}
	if mhz, err := strconv.ParseFloat(p.Get("FREQ"), 64); err == nil && mhz > 0 && mhz < 1e6 {
		s.FrequencyKHz = math.Round(mhz*1e6) / 1000
	}
	// Some programs write FREQ in kHz, so BAND has the last word.
	if band := spot.ParseBand(p.Get("BAND")); band != "" && band != s.Band() {
		s.FrequencyKHz, s.StatedBand = 0, band
	}
	return s, nil
}

// families are the modes whose SUBMODE is what operators call the mode, as FT4 is of MFSK.
var families = []string{"MFSK", "PSK", "DIGITALVOICE", "DYNAMIC"}

func decibels(text string) spot.Reading {
	db, err := strconv.ParseInt(strings.TrimSpace(strings.TrimSuffix(text, "dB")), 10, 8)
	if err != nil {
		return spot.Reading{}
	}
	return spot.Known(int(db))
}

var parkReference = regexp.MustCompile(`^[A-Z0-9]{1,4}-\d{4,5}\b`)

// park returns the first of the parks that the operator was in.
func (p *Part) park() string {
	parks := p.Get("MY_POTA_REF")
	if parks == "" && strings.EqualFold(p.Get("MY_SIG"), "POTA") {
		parks = p.Get("MY_SIG_INFO")
	}
	return parkReference.FindString(strings.ToUpper(parks))
}
