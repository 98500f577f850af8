package wsjtx

import (
	"errors"
	"strings"

	"github.com/wavetrail/wavetrail/internal/radio/adif"
	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

func (c contact) spot() (spot.Spot, error) {
	heard, err := source.Report{
		Source: spot.WSJTX, Sender: c.myCall, SenderGrid: c.myGrid, Receiver: c.dxCall, ReceiverGrid: c.dxGrid,
		KHz: float64(c.hz) / 1000, Mode: c.mode, SNR: snrIn(c.reportReceived), At: c.start,
	}.Spot()
	heard.Type = spot.Contact
	return heard, err
}

// spot takes ownCall if the entry names none.
func (e logEntry) spot(ownCall string) (spot.Spot, error) {
	for part, err := range adif.Parts(strings.NewReader(string(e))) {
		if err != nil {
			return spot.Spot{}, err
		}
		if part.Kind == adif.Record {
			heard, err := part.Contact(ownCall)
			heard.Source = spot.WSJTX
			return heard, err
		}
	}
	return spot.Spot{}, errors.New("the logged ADIF holds no contact")
}
