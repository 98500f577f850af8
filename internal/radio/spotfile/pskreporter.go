package spotfile

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// maxElement bounds an element or a text of PSKReporter's XML, in bytes.
const maxElement = 1 << 20

// readReceptions reads the XML of PSKReporter's query service.
func readReceptions(r io.Reader, sink Sink) error {
	limited := &io.LimitedReader{R: r}
	decoder := xml.NewDecoder(limited)
	for {
		limited.N = maxElement
		// RawToken keeps no stack of open elements, so nesting costs no memory.
		token, err := decoder.RawToken()
		line, _ := decoder.InputPos()
		switch {
		case limited.N == 0:
			return fmt.Errorf("line %d: an element is longer than %d MB", line, maxElement>>20)
		case err == io.EOF:
			return fmt.Errorf("line %d: the file is cut short", line)
		case err != nil:
			return err
		}
		switch element := token.(type) {
		case xml.EndElement:
			if element.Name.Local == "receptionReports" {
				return nil
			}
		case xml.StartElement:
			if element.Name.Local != "receptionReport" {
				continue
			}
			report, damage := reception(element)
			if err := sink.take(line, report, damage); err != nil {
				return err
			}
		}
	}
}

func reception(element xml.StartElement) (spot.Spot, error) {
	values := map[string]string{}
	for _, attribute := range element.Attr {
		values[attribute.Name.Local] = strings.TrimSpace(attribute.Value)
	}
	s := spot.Spot{
		Source: spot.PSKReporter, Type: spot.OtherType, Mode: spot.ParseMode(values["mode"]),
		DXCall: strings.ToUpper(values["senderCallsign"]), Grid: spot.CleanGrid(values["senderLocator"]),
		Spotter: strings.ToUpper(values["receiverCallsign"]), SpotterGrid: spot.CleanGrid(values["receiverLocator"]),
	}
	for _, call := range []string{s.DXCall, s.Spotter} {
		if !callsign.Spelled(call) {
			return s, fmt.Errorf("%.40q is not a callsign", call)
		}
	}
	seconds, err := strconv.ParseUint(values["flowStartSeconds"], 10, 32)
	if err != nil || seconds == 0 {
		return s, fmt.Errorf("flowStartSeconds %.40q is not a Unix time", values["flowStartSeconds"])
	}
	s.At = time.Unix(int64(seconds), 0).UTC()
	hz, err := strconv.ParseUint(cmp.Or(values["frequency"], "0"), 10, 39)
	if err != nil {
		return s, fmt.Errorf("the frequency %.40q is not a number of Hz", values["frequency"])
	}
	s.FrequencyKHz = float64(hz) / 1000
	if snr, err := strconv.ParseInt(values["sNR"], 10, 8); err == nil {
		s.SNR = spot.Known(int(snr))
	}
	return s, nil
}
