package timeline_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/formats"
	"github.com/wavetrail/wavetrail/storage"
)

// recording writes positions without speeds, north of 47, 8, from morning on.
type recording struct {
	rows     []track.Position
	now      time.Duration
	meters   float64
	accuracy int64
}

func (r *recording) fix() *recording {
	p := track.Position{Time: morning.Add(r.now).UnixMilli(), Lat: 47e7 + int32(math.Round(r.meters/track.MetersPerLat)), Lon: 8e7}
	if r.accuracy > 0 {
		p.Accuracy = track.Whole(r.accuracy)
	}
	r.rows = append(r.rows, p)
	return r
}

func (r *recording) skip(d time.Duration, meters float64) *recording {
	r.now += d
	r.meters += meters
	return r
}

func (r *recording) steps(n int, every time.Duration, meters float64) *recording {
	for range n {
		r.skip(every, meters).fix()
	}
	return r
}

// walk takes 5 minutes for 450 m.
func (r *recording) walk() *recording { return r.fix().steps(60, 5*time.Second, 7.5) }

func (r *recording) within(accuracy int64) *recording {
	r.accuracy = accuracy
	return r
}

// outline gives each row's kind, its minutes and its kilometres.
func (f fixture) outline() string {
	var parts []string
	for _, row := range collect(f, f.Rows(f.t.Context(), f.devices(), storage.AllTime)) {
		switch row := row.(type) {
		case timeline.Trip:
			parts = append(parts, fmt.Sprintf("%s %.0f min %.1f km", row.Mode, row.End.Sub(row.Start).Minutes(), row.Meters/1000+0.001))
		case timeline.Stay:
			parts = append(parts, fmt.Sprintf("stay %.0f min", row.End.Sub(row.Start).Minutes()))
		case timeline.Gap:
			parts = append(parts, fmt.Sprintf("gap %.0f min %.1f km", row.Seconds/60, row.Meters/1000))
		}
	}
	return strings.Join(parts, ", ")
}

func read(t *testing.T, text string) (rows []track.Position) {
	err := formats.Read(trackfile.File{Reader: strings.NewReader(text)}, trackfile.Options{}, new(trackfile.Report), func(p track.Position) error {
		rows = append(rows, p)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestDaysThatAreHardToRead(t *testing.T) {
	const second, minute, hour = time.Second, time.Minute, time.Hour
	start := func() *recording { return new(recording) }
	google := func(until, end, meters string) []track.Position {
		return read(t, `[{"startTime":"2025-06-15T08:00:00Z","endTime":"2025-06-15T`+until+`:00Z","activity":{"start":"geo:47.0,8.0","end":"geo:`+end+
			`,8.0","distanceMeters":"`+meters+`","topCandidate":{"type":"in passenger vehicle"}}}]`)
	}
	pool := start().fix()
	for length := range 30 {
		pool.steps(10, 5*second, float64(5-length%2*10))
	}
	const walk = "walk 5 min 0.5 km"
	f := newFixture(t)
	for name, c := range map[string]struct {
		rows []track.Position
		want string
	}{
		"a ride underground":  {start().walk().skip(15*minute, 8000).walk().rows, walk + ", gap 15 min 8.0 km, " + walk},
		"a flight":            {start().walk().skip(2*hour, 1000e3).walk().rows, walk + ", gap 120 min 1000.0 km, " + walk},
		"months, and far off": {start().walk().skip(3000*hour, 900e3).walk().rows, walk + ", gap 180000 min 900.0 km, " + walk},
		"a long Google drive": {google("09:00", "47.6", "80000"), "car 60 min 80.0 km"},
		"a Google round trip": {google("08:20", "47.0", "3000"), "car 20 min 3.0 km"},
		"an hourly beacon":    {start().fix().steps(3, hour, 11_120).rows, "bike 180 min 33.4 km"},
		"a late first fix":    {start().walk().skip(10*hour, 800).walk().rows, walk + ", stay 590 min, gap 10 min 0.8 km, " + walk},
		"lengths of a pool":   {pool.rows, "walk 25 min 1.5 km"},
		"a wrong Wi-Fi place": {
			start().within(20).fix().steps(10, minute, 0).skip(6*minute, 190e3).fix().steps(14, 30*second, 0).skip(16*minute, -190e3).fix().steps(10, minute, 0).rows,
			"stay 49 min",
		},
		"two wrong guesses": {
			start().within(30).fix().steps(10, minute, 0).within(165).steps(1, 23*minute, 1400).steps(1, second, 0).within(30).steps(1, 9*second, -1400).steps(10, minute, 0).rows,
			"stay 43 min",
		},
		"a GPX track with a type": {
			read(t, `<gpx><trk><type>trail_running</type><trkseg><trkpt lat="47" lon="8"><time>2025-06-15T08:00:00Z</time></trkpt>`+
				`<trkpt lat="47.01" lon="8"><time>2025-06-15T08:04:00Z</time></trkpt></trkseg></trk></gpx>`),
			"run 4 min 1.1 km",
		},
	} {
		device := f.with(strings.ToLower(name))
		device.add(c.rows...)
		if got := device.outline(); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
	if e := f.with("a flight").extent(storage.AllTime); math.Round(e.Meters) != 900 || math.Round(e.Unrecorded/1000) != 1000 {
		t.Errorf("the day of a flight has %+v", e.Travel)
	}
}

func TestClimbCountsFromFootToTop(t *testing.T) {
	r := new(recording).fix().steps(100, 10*time.Second, 50)
	for i := range r.rows {
		r.rows[i].Altitude = track.Whole(int64(100 + 2*min(i%10, 10-i%10)))
	}
	f := newFixture(t)
	f.add(r.rows...)
	if trip := f.trips(storage.AllTime)[0]; trip.Climb != 100 || trip.Descent != 100 {
		t.Errorf("up %v m and down %v m", trip.Climb, trip.Descent)
	}
}

func TestOneBadStepIsNoTopSpeed(t *testing.T) {
	f := newFixture(t)
	f.add(new(recording).fix().steps(299, time.Second, 3).skip(0, 15).steps(300, time.Second, 3).rows...)
	if trip := f.trips(storage.AllTime)[0]; trip.MaxSpeed < 10.5 || trip.MaxSpeed > 12 {
		t.Errorf("got %v km/h", trip.MaxSpeed)
	}
}

func TestModesAreGuessedFromSpeedAndAcceleration(t *testing.T) {
	steady := func(kmh float64) *recording { return new(recording).fix().steps(600, 2*time.Second, kmh/1.8) }
	// It averages a bicycle's speed, but between red lights.
	town := new(recording).fix()
	for range 12 {
		for _, kmh := range []float64{8, 16, 24, 32, 36, 36, 36, 36, 36, 36, 36, 36, 36, 36, 30, 20, 10} {
			town.steps(2, time.Second, kmh/3.6)
		}
		town.steps(25, time.Second, 0)
	}
	f := newFixture(t)
	for i, c := range []struct {
		*recording
		want track.Mode
	}{{steady(4.5), track.Walk}, {steady(11), track.Run}, {steady(22), track.Bike}, {town, track.Vehicle}, {steady(110), track.Vehicle}, {steady(800), track.Flight}} {
		device := f.with(fmt.Sprint("device", i))
		device.add(c.rows...)
		if trips := device.trips(storage.AllTime); len(trips) != 1 || trips[0].Mode != c.want || trips[0].ModeSource != "guess" {
			t.Errorf("want %v, got %+v", c.want, trips)
		}
	}
}

func TestWhatAPhoneSaysBeatsTheDevicesSetting(t *testing.T) {
	f, r := newFixture(t), new(recording).walk().skip(time.Hour, 0).walk()
	for i := range 61 {
		r.rows[i].Extra = `{"motionactivities":["cycling"]}`
	}
	f.add(r.rows...)
	f.must(f.db.SetDocument(t.Context(), "ada", "car", timeline.SettingsDocument, []byte(`{"mode":"car"}`), ""))
	trips := f.trips(storage.AllTime)
	if got := fmt.Sprintln(trips[0].Mode, trips[0].ModeSource, trips[1].Mode, trips[1].ModeSource); got != "bike file car device\n" {
		t.Error(got)
	}
}

func TestAParkingPlaceIsFoundBeforeAGap(t *testing.T) {
	r := new(recording).fix().steps(100, time.Second, 10).skip(9*time.Hour, 50e3).steps(100, time.Second, 10)
	stop := &r.rows[100]
	stop.Speed = track.Whole(0)
	f := newFixture(t)
	f.add(r.rows...)
	found, err := f.Locate(t.Context(), f.device, []int64{stop.Time + 3_600_000, r.rows[101].Time - 600_000})
	if f.must(err); !found[0].Parked || math.Abs(float64(found[0].Lat-stop.Lat)) > 200 || found[1].Known {
		t.Errorf("got %+v", found)
	}
}
