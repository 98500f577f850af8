package live

import (
	"testing"

	"github.com/wavetrail/wavetrail/storage"
)

func TestFrameText(t *testing.T) {
	for want, e := range map[string]storage.Event{
		`{"event":"changed"}`:                           {Kind: "changed"},
		`{"event":"changed","cursor":7}`:                {ID: 7, Kind: "changed", Data: []byte(`{}`)},
		`{"event":"x","cursor":7,"s":{"z":14.0,"a":1}}`: {ID: 7, Kind: "x", Data: []byte(`{"s":{"z":14.0,"a":1}}`)},
	} {
		if got := string(newFrame(e).Text); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func BenchmarkNewFrame(b *testing.B) {
	e := storage.Event{ID: 7, Kind: "spot", Data: []byte(`{"id":1,"spot":{"spotter":"W3ZZQ-#","frequency_khz":14025.0,"dx_call":"K1ZZQ",` +
		`"mode":"CW","snr_db":24,"wpm":25,"spot_type":"CQ","time":"09:36:00"},"filters":["all"],"from":{"lat":42.5,"lon":-71.0},"to":null}`)}
	for b.Loop() {
		newFrame(e)
	}
}
