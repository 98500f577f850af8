package demo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/paulmach/orb/geo"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spotfile"
)

// seedRoverFiles imports what the rover brought home from its stops: a log of
// SSB contacts, and PSKReporter's reports of its FT8.
func (s *Simulation) seedRoverFiles(ctx context.Context, files *spotfile.Import) error {
	const every = 2 * time.Minute
	r := rand.New(rand.NewPCG(5, 6))
	log := bytes.NewBufferString("Simulated log <EOH>\n")
	download := bytes.NewBufferString("<receptionReports>\n")
	for at := s.start.Add(-heardFor); at.Before(s.start); at = at.Add(every) {
		sig, onAir := s.roverSignal(at)
		if !onAir {
			continue
		}
		other := s.callers[r.IntN(len(s.callers))]
		if geo.DistanceHaversine(sig.at, other.at)/1000 > sig.strength*kmPerDecibel {
			continue
		}
		for _, field := range [][2]string{
			{"STATION_CALLSIGN", sig.call}, {"CALL", other.call}, {"GRIDSQUARE", other.grid()}, {"MODE", "SSB"}, {"FREQ", "14.285"},
			{"QSO_DATE", at.UTC().Format("20060102")}, {"TIME_ON", at.UTC().Format("1504")}, {"RST_RCVD", fmt.Sprint(53 + r.IntN(7))},
		} {
			fmt.Fprintf(log, "<%s:%d>%s ", field[0], len(field[1]), field[1])
		}
		log.WriteString("<EOR>\n")
		sig.wpm = 0
		for _, heard := range s.reports(r, sig, at, 3) {
			fmt.Fprintf(download, `<receptionReport senderCallsign=%q receiverCallsign=%q frequency="%.0f" flowStartSeconds="%d" mode="FT8" sNR="%d"/>`,
				heard.DXCall, heard.Receiver(), 1000*heard.FrequencyKHz, at.Unix(), heard.SNR.Value)
		}
	}
	download.WriteString("</receptionReports>\n")
	return errors.Join(files.Read(ctx, "simulated-log.adi", log), files.Read(ctx, "simulated-pskreporter.xml", download))
}

func (s station) grid() string { return callsign.Grid(s.at.Lat(), s.at.Lon())[:4] }
