package spotfile

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/source"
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
	seconds, err := strconv.ParseInt(values["flowStartSeconds"], 10, 40)
	if err != nil {
		return spot.Spot{}, fmt.Errorf("flowStartSeconds %.40q is not a Unix time", values["flowStartSeconds"])
	}
	hz, err := strconv.ParseFloat(cmp.Or(values["frequency"], "0"), 64)
	if err != nil {
		return spot.Spot{}, fmt.Errorf("the frequency %.40q is not a number of Hz", values["frequency"])
	}
	report := source.Report{
		Source: spot.PSKReporter, At: time.Unix(seconds, 0), KHz: hz / 1000, Mode: values["mode"],
		Sender: values["senderCallsign"], SenderGrid: values["senderLocator"],
		Receiver: values["receiverCallsign"], ReceiverGrid: values["receiverLocator"],
	}
	if snr, err := strconv.Atoi(values["sNR"]); err == nil {
		report.SNR = spot.Known(snr)
	}
	return report.Spot()
}
