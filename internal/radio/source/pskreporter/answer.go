package pskreporter

import (
	"encoding/xml"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// receptionReport is an element of the query service's XML.
type receptionReport struct {
	Sender       string  `xml:"senderCallsign,attr"`
	SenderGrid   string  `xml:"senderLocator,attr"`
	Receiver     string  `xml:"receiverCallsign,attr"`
	ReceiverGrid string  `xml:"receiverLocator,attr"`
	Hz           float64 `xml:"frequency,attr"`
	Seconds      int64   `xml:"flowStartSeconds,attr"`
	Mode         string  `xml:"mode,attr"`
	SNR          *int    `xml:"sNR,attr"`
}

func parseAnswer(answer []byte) (reports []spot.Spot, err error) {
	var list struct {
		XMLName xml.Name          `xml:"receptionReports"`
		Reports []receptionReport `xml:"receptionReport"`
	}
	if err := xml.Unmarshal(answer, &list); err != nil {
		return nil, err
	}
	for _, r := range list.Reports {
		report := source.Report{Source: spot.PSKReporter, Sender: r.Sender, SenderGrid: r.SenderGrid, Receiver: r.Receiver, ReceiverGrid: r.ReceiverGrid, KHz: r.Hz / 1000, Mode: r.Mode, At: time.Unix(r.Seconds, 0)}
		if r.SNR != nil {
			report.SNR = spot.Known(*r.SNR)
		}
		if s, err := report.Spot(); err == nil {
			reports = append(reports, s)
		}
	}
	return reports, nil
}
