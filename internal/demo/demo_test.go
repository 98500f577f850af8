package demo

import (
	"testing"

	"github.com/wavetrail/wavetrail/internal/heard"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func TestTheRoverIsHeardFromTwoStops(t *testing.T) {
	server := testbed.Serve(t, testbed.Options{Args: []string{"--demo"}})
	stops := func() []heard.OperatingPlace {
		return testbed.Decode[[]heard.OperatingPlace](t, server.OK("GET", "/api/v1/heard/places?call="+roverCall, ""))
	}
	rows := stops()
	if len(rows) != 2 {
		t.Fatalf("%+v", rows)
	}
	first, second := rows[0], rows[1]
	if !first.Parked || !second.Parked || *second.MedianSNR < *first.MedianSNR+6 || second.Receivers <= first.Receivers || *first.Kilometers > 4000 || *second.Kilometers < 5000 {
		t.Errorf("the second stop should get out clearly better: %+v", rows)
	}
	testbed.Eventually(t, "a live report", func() bool { return stops()[1].Reports > second.Reports })
}
