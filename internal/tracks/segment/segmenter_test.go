package segment_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/tracksim"
)

var noon = time.Date(2025, 6, 15, 12, 0, 0, 0, time.UTC)

func at(after time.Duration, lat, lon float64) track.Position {
	return track.Position{Time: noon.Add(after).UnixMilli(), Lat: int32(math.Round(lat * 1e7)), Lon: int32(math.Round(lon * 1e7))}
}

// script writes the rows of a device that goes north along one meridian.
type script struct {
	rows   []track.Position
	now    time.Duration
	meters float64
}

func (s *script) row(speed track.Measure) *script {
	p := at(s.now, 47+s.meters/111_195, 8)
	p.Speed = speed
	s.rows = append(s.rows, p)
	return s
}

// drive writes n rows, each after a step of the given length.
func (s *script) drive(n int, every time.Duration, kmh float64) *script {
	for range n {
		s.skip(every, kmh/3.6*every.Seconds()).row(track.Measured(math.Abs(kmh)))
	}
	return s
}

func (s *script) skip(d time.Duration, meters float64) *script {
	s.now, s.meters = s.now+d, s.meters+meters
	return s
}

func (s *script) stop() *script { return s.skip(time.Second, 1).row(track.Whole(1)) }

// shift moves some rows east, off the road.
func (s *script) shift(meters float64, rows ...int) *script {
	for _, i := range rows {
		s.rows[i].Lon += int32(meters / 75_800 * 1e7)
	}
	return s
}

func (s *script) withoutSpeeds() *script {
	for i := range s.rows {
		s.rows[i].Speed = 0
	}
	return s
}

func summarize(rows []track.Position) (s segment.Summary) {
	segmenter := segment.Segmenter{Emit: s.Add}
	for _, p := range rows {
		segmenter.Add(p.Fix())
	}
	segmenter.Flush()
	return s
}

// outline is an episode in round figures.
type outline struct {
	Kind            segment.Kind
	Seconds, Points int64
	Meters          float64
}

func trip(seconds, points int64, meters float64) outline {
	return outline{segment.Trip, seconds, points, meters}
}
func stay(seconds, points int64) outline        { return outline{segment.Stay, seconds, points, 0} }
func gap(seconds int64, meters float64) outline { return outline{segment.Gap, seconds, 0, meters} }

func TestTripsAndStays(t *testing.T) {
	const sec, min, hour = time.Second, time.Minute, time.Hour
	drive := func(n int) *script { return new(script).drive(n, sec, 36) }

	nullIsland := []track.Position{at(0, 52.5, 13.4)}
	for i := range 16 {
		nullIsland = append(nullIsland, at(time.Duration(i+1)*hour, 0, 0))
	}
	var drift, jitter []track.Position
	for i := range 101 {
		p := at(time.Duration(i)*10*sec, 47+0.02*float64(i%2), 8)
		p.Accuracy = track.Whole(10 + 1990*int64(i%2))
		drift = append(drift, p)
		jitter = append(jitter, at(time.Duration(i)*10*sec, 47+0.0003*math.Sin(float64(i*i)), 8+0.0004*math.Cos(float64(i*7))))
	}

	for name, c := range map[string]struct {
		rows []track.Position
		want []outline
	}{
		"nothing":                       {},
		"a lone fix":                    {drive(1).rows, []outline{stay(0, 1)}},
		"a drive of three rows":         {drive(3).rows, []outline{trip(2, 3, 20)}},
		"a drive":                       {drive(600).rows, []outline{trip(599, 600, 5990)}},
		"a red light":                   {drive(100).stop().skip(90*sec, 0).drive(100, sec, 36).rows, []outline{trip(290, 201, 1991)}},
		"a short tunnel":                {drive(100).skip(2*min, 1200).drive(100, sec, 36).rows, []outline{trip(319, 200, 3190)}},
		"silence after a stop row":      {drive(100).stop().skip(8*hour, 0).drive(100, sec, 36).rows, []outline{trip(100, 101, 991), stay(28801, 2), trip(99, 100, 990)}},
		"a first fix far from the stop": {drive(100).stop().skip(20*min, 2000).drive(100, sec, 36).rows, []outline{trip(100, 101, 991), stay(1000, 1), gap(201, 2010), trip(99, 100, 990)}},
		"power off without a stop row":  {drive(100).skip(hour, 0).drive(100, sec, 36).rows, []outline{trip(99, 100, 990), stay(3601, 2), trip(99, 100, 990)}},
		"a gap while moving":            {drive(100).skip(10*min, 9000).drive(100, sec, 36).rows, []outline{trip(99, 100, 990), gap(601, 9010), trip(99, 100, 990)}},
		"two drives from one driveway":  {drive(600).skip(24*hour, -6000).drive(600, sec, 36).rows, []outline{trip(599, 600, 5990), gap(86401, 5990), trip(599, 600, 5990)}},
		"a stop that is logged throughout": {drive(100).drive(900, sec, 0).drive(100, sec, 36).withoutSpeeds().rows,
			[]outline{trip(99, 100, 990), stay(900, 901), trip(100, 101, 1000)}},
		"a phone every five minutes": {new(script).drive(12, 5*min, 0).drive(6, 5*min, 60).drive(12, 5*min, 0).rows,
			[]outline{stay(3300, 12), trip(1800, 7, 30000), stay(3600, 13)}},
		"a phone that sleeps at home": {new(script).drive(4, 5*min, 24).drive(1, 9*hour, 0).drive(3, 5*min, 24).withoutSpeeds().rows,
			[]outline{trip(900, 4, 6000), stay(32400, 2), trip(900, 4, 6000)}},
		"a phone that was off":     {new(script).drive(4, 5*min, 24).skip(3*hour, 200e3).drive(4, 5*min, 24).rows, []outline{trip(900, 4, 6000), gap(11100, 202000), trip(900, 4, 6000)}},
		"a phone's wrong guess":    {new(script).drive(12, 3*min, 0).shift(1500, 5).rows, []outline{stay(1980, 11)}},
		"a walk":                   {new(script).drive(1800, sec, 3.6).rows, []outline{trip(1799, 1800, 1799)}},
		"a flight":                 {new(script).drive(3, min, 20).drive(2, min, 300).drive(20, min, 900).rows, []outline{trip(1440, 25, 310667)}},
		"a spike":                  {drive(100).shift(200, 50).rows, []outline{trip(99, 99, 990)}},
		"a run of spikes":          {drive(100).shift(50e3, 50, 51, 52, 53, 54).rows, []outline{trip(99, 95, 990)}},
		"a spike in the first row": {drive(100).shift(300, 0).rows, []outline{trip(98, 99, 980)}},
		"a spike in the second":    {drive(100).shift(300, 1).rows, []outline{trip(99, 99, 990)}},
		"a spike in the last row":  {drive(100).shift(5000, 99).rows, []outline{trip(98, 99, 980)}},
		"a spike in a resume row":  {drive(100).stop().skip(min, 0).drive(100, sec, 36).shift(900, 101).rows, []outline{trip(260, 200, 1991)}},
		"a run of 0,0":             {append(nullIsland, at(17*hour, 52.5, 13.4)), []outline{stay(61200, 2)}},
		"drift":                    {drift[:100], []outline{stay(980, 50)}},
		"drift from the first fix": {drift[1:], []outline{stay(990, 51)}},
		"jitter without accuracy":  {jitter, []outline{stay(1000, 101)}},
		"the date line":            {[]track.Position{at(0, 0, 179.9), at(30*min, 0, -179.9)}, []outline{trip(1800, 2, 22239)}},
		"over the pole":            {[]track.Position{at(0, 89.9, 10), at(30*min, 89.9, -170)}, []outline{trip(1800, 2, 22239)}},
		"camped at the pole":       {[]track.Position{at(0, -89.9999, 10), at(3*min, -89.9999, 130), at(6*min, -89.9999, -110)}, []outline{stay(360, 3)}},
	} {
		t.Run(name, func(t *testing.T) {
			var got []outline
			var meters float64
			for _, e := range summarize(c.rows).Episodes {
				got = append(got, outline{e.Kind, (e.To.Time - e.From.Time) / 1000, e.Points, math.Round(float64(e.Millimeters) / 1000)})
				if e.Kind == segment.Trip {
					meters += float64(e.Millimeters) / 1000
				}
			}
			if diff := cmp.Diff(c.want, got); diff != "" {
				t.Error(diff)
			}
			var odometer segment.Odometer
			for _, p := range c.rows {
				odometer.Add(p)
				odometer.Meters() // reading it must not disturb it
			}
			if math.Abs(odometer.Meters()-meters) > 0.001 {
				t.Errorf("the odometer shows %v m, the trips %v m", odometer.Meters(), meters)
			}
		})
	}
}

func TestTripFigures(t *testing.T) {
	s := new(script).drive(300, time.Second, 36).stop().skip(time.Minute, 0).drive(300, time.Second, 72)
	for i := range s.rows {
		hill := 300 - math.Abs(float64(i-400))/2 // up 200 m, then down 100 m
		s.rows[i].Altitude = track.Measured(hill + 2*math.Sin(float64(i)))
	}
	s.rows[20].Speed = track.Whole(900)
	e := summarize(s.rows).Episodes[0]
	if e.Moving != 599_000 || e.MaxSpeed != track.Whole(72) {
		t.Errorf("moving %d ms, at most %v km/h", e.Moving, e.MaxSpeed)
	}
	if math.Abs(float64(e.Climb)-200e3) > 8e3 || math.Abs(float64(e.Descent)-100e3) > 8e3 {
		t.Errorf("up %d mm and down %d mm, want 200 m and 100 m", e.Climb, e.Descent)
	}
}

// wander is an hour of fixes, a second apart, around the path that place gives
// in metres north and east. The receiver's error drifts by about sigma metres.
func wander(seed uint64, sigma float64, place func(seconds float64) (north, east float64)) (rows []track.Position) {
	random := rand.New(rand.NewPCG(seed, 0))
	var dy, dx float64
	for i := range 3600 {
		dy, dx = 0.99*dy+0.14*sigma*random.NormFloat64(), 0.99*dx+0.14*sigma*random.NormFloat64()
		north, east := place(float64(i))
		p := at(time.Duration(i)*time.Second, 47+(north+dy)/111_195, 8+(east+dx)/75_835)
		p.Accuracy = track.Measured(2 * sigma)
		rows = append(rows, p)
	}
	return rows
}

func TestSlowWalksAreTripsAndDriftIsNot(t *testing.T) {
	straight := func(s float64) (float64, float64) { return s * 1.1 / 3.6, 0 }
	switchbacks := func(s float64) (float64, float64) { return s / 12, 83 - math.Abs(math.Mod(s*2.48/3.6, 166)-83) }
	standing := func(float64) (float64, float64) { return 0, 0 }
	for seed := range uint64(20) {
		for want, place := range map[float64]func(float64) (float64, float64){1100: straight, 2500: switchbacks} {
			all := summarize(wander(seed, 1.5, place)).Episodes
			if got := float64(all[0].Millimeters) / 1000; len(all) != 1 || got < 0.9*want || got > 1.3*want {
				t.Errorf("seed %d: a walk of %v m gives %d episodes, the first of %v m", seed, want, len(all), got)
			}
		}
		for _, sigma := range []float64{1, 3, 8, 20} {
			rows := wander(seed, sigma, standing)
			if all := summarize(rows).Episodes; len(all) != 1 || all[0].Kind != segment.Stay {
				t.Errorf("seed %d: drift of %v m gives %d episodes", seed, sigma, len(all))
			}
			for i := range rows {
				rows[i].Accuracy = 0
			}
			if all := summarize(rows).Episodes; sigma < 20 && all[0].Millimeters > 100e3 {
				t.Errorf("seed %d: drift of %v m with no accuracy gives a trip of %d mm", seed, sigma, all[0].Millimeters)
			}
		}
	}
}

func TestWaitingIsNotMovingTime(t *testing.T) {
	s := new(script).drive(100, time.Second, 36).stop().skip(90*time.Second, -7).drive(100, time.Second, 36)
	if e := summarize(s.rows).Episodes[0]; e.Moving != 199_000 {
		t.Errorf("moving for %d ms, want 199 s", e.Moving)
	}
}

func TestSpikesLeaveASimulatedMonthAlone(t *testing.T) {
	count := func(spikeEvery int) (trips, stays int, ratio float64) {
		rows := slices.Collect(tracksim.First(90_000, tracksim.Options{Seed: 3, SpikeEvery: spikeEvery}))
		var driven, measured float64
		for _, p := range rows {
			driven += p.Speed.Float() / 3.6
		}
		for _, e := range summarize(rows).Episodes {
			measured += float64(e.Millimeters) / 1000
			if e.Kind == segment.Stay {
				stays++
			} else {
				trips++
			}
		}
		return trips, stays, measured / driven
	}
	for _, every := range []int{0, 200} {
		if trips, stays, ratio := count(every); trips < 40 || stays != trips-1 || math.Abs(ratio-1) > 0.005 {
			t.Errorf("a spike every %d rows: %d trips, %d stays, %.4f of the distance driven", every, trips, stays, ratio)
		}
	}
}

func TestOdometerConnects(t *testing.T) {
	s := new(script).drive(10, time.Second, 36).skip(time.Hour, 50e3).drive(10, time.Second, 36).shift(9000, 15)
	var o segment.Odometer
	var breaks []int
	for i, p := range append(s.rows, s.rows[:10]...) {
		if !o.Add(p) {
			breaks = append(breaks, i)
		}
	}
	if want := []int{0, 10, 15, 16, 20}; !slices.Equal(breaks, want) || math.Round(o.Meters()) != 270 {
		t.Errorf("breaks at %v and %v m, want %v and 270 m", breaks, o.Meters(), want)
	}
}

func BenchmarkSegmenter(b *testing.B) {
	rows := slices.Collect(tracksim.First(100_000, tracksim.Options{}))
	for b.Loop() {
		summarize(rows)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(rows)), "ns/point")
}

func TestARestoredSegmenterCarriesOn(t *testing.T) {
	rows := slices.Collect(tracksim.First(8000, tracksim.Options{SpikeEvery: 300}))
	var got segment.Summary
	var state []byte
	segmenter := segment.Segmenter{Emit: got.Add}
	for _, p := range rows {
		segmenter.Add(p.Fix())
		state, segmenter = segmenter.State(), segment.Segmenter{Emit: got.Add}
		if err := segmenter.Restore(state); err != nil {
			t.Fatal(err)
		}
	}
	segmenter.Flush()
	var decoded segment.Summary
	if err := decoded.Decode(got.Encode()); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(summarize(rows), decoded); diff != "" {
		t.Error(diff)
	}
	if err := segmenter.Restore(state[:len(state)-1]); err == nil {
		t.Error("a state that was cut short was accepted")
	}
}
