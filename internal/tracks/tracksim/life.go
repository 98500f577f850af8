package tracksim

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// The devices of a Life.
const (
	Car     = "car"
	Phone   = "phone"
	Bicycle = "bicycle"
)

// Where a Life is lived: at home in Zug, and at work in Zürich.
var (
	Home   = orb.Point{8.5155, 47.1662}
	Office = orb.Point{8.5310, 47.3660}

	carPark = orb.Point{8.5270, 47.3625}
	market  = orb.Point{8.5290, 47.1950}
	airport = orb.Point{8.5610, 47.4510}
	rides   = [][]orb.Point{
		{Home, {8.46, 47.19}, {8.43, 47.14}, {8.47, 47.13}, Home},
		{Home, {8.56, 47.17}, {8.58, 47.14}, {8.53, 47.13}, Home},
	}
)

// holiday is a week abroad. Without a road, the way there is a flight to landing.
type holiday struct {
	road           []orb.Point
	landing, hotel orb.Point
}

// holidays are in Lisbon, in Innsbruck by way of Liechtenstein, in Tokyo and in Como.
var holidays = []holiday{
	{landing: orb.Point{-9.1300, 38.7700}, hotel: orb.Point{-9.1390, 38.7160}},
	{road: []orb.Point{{9.45, 47.05}, {9.52, 47.12}, {9.53, 47.17}, {9.62, 47.23}, {10.56, 47.14}}, hotel: orb.Point{11.3930, 47.2660}},
	{landing: orb.Point{139.7850, 35.5490}, hotel: orb.Point{139.7640, 35.6800}},
	{road: []orb.Point{{8.62, 46.86}, {8.60, 46.53}, {9.02, 46.19}}, hotel: orb.Point{9.0830, 45.8090}},
}

// The first holiday begins on the day FirstHoliday of a Life, and the others every holidayEvery days.
const (
	FirstHoliday = 20
	holidayEvery = 182
)

// Life yields, without end and for each device in time order, what one person's
// devices record from the UTC day of start on. The car and the bicycle write a row
// every so many seconds, but none in a tunnel. The phone goes everywhere, reports
// every few minutes, sleeps at night, finds its first fix late, and now and then
// trusts a wrong Wi-Fi place.
func Life(seed uint64, start time.Time, every int) iter.Seq2[string, track.Position] {
	return func(yield func(string, track.Position) bool) {
		l := life{rand: rand.New(rand.NewPCG(seed, 2)), yield: yield, every: every, here: Home}
		l.now = start.UTC().Truncate(24 * time.Hour)
		for n, first := 0, l.now; !l.done; n++ {
			day := first.AddDate(0, 0, n)
			switch {
			case l.now.After(day.Add(5 * time.Hour)): // still on holiday
			case n%holidayEvery == FirstHoliday:
				l.holiday(holidays[n/holidayEvery%len(holidays)], day)
			default:
				l.day(day)
			}
		}
	}
}

type life struct {
	rand  *rand.Rand
	yield func(string, track.Position) bool
	done  bool
	every int

	now      time.Time
	here     orb.Point
	reported time.Time // by the phone
}

func (l *life) record(device string, p track.Position) {
	l.done = l.done || !l.yield(device, p)
}

// around returns a time within half an hour after an hour of the day.
func (l *life) around(day time.Time, hour int) time.Time {
	return day.Add(time.Duration(hour*3600+l.rand.IntN(1800)) * time.Second)
}

func (l *life) day(day time.Time) {
	switch day.Weekday() {
	case time.Saturday:
		l.sleep(l.around(day, 8))
		l.travel(Car, 50, market)
		l.stay(l.now.Add(40 * time.Minute))
		l.travel(Car, 50, Home)
	case time.Sunday:
		l.sleep(l.around(day, 9))
		l.travel(Bicycle, 21, rides[l.rand.IntN(len(rides))][1:]...)
	default:
		l.sleep(l.around(day, 6))
		l.travel(Car, 90, carPark)
		l.travel(Phone, 5, Office)
		l.stay(l.around(day, 15))
		l.travel(Phone, 5, carPark)
		l.travel(Car, 90, Home)
	}
	l.stay(l.around(day, 20))
}

func (l *life) holiday(h holiday, day time.Time) {
	l.sleep(l.around(day, 7))
	if h.road != nil {
		l.travel(Car, 100, append(slices.Clone(h.road), h.hotel)...)
	} else {
		l.travel(Car, 100, airport)
		l.fly(h.landing)
		l.travel(Phone, 45, h.hotel)
	}
	// The hours are those of the sun there.
	day = day.Add(-time.Duration(h.hotel.Lon()/15) * time.Hour)
	for n := 2; n < 8; n++ {
		l.sleep(l.around(day.AddDate(0, 0, n), 9))
		sin, cos := math.Sincos(float64(n))
		l.travel(Phone, 5, orb.Point{h.hotel.Lon() + 0.012*sin, h.hotel.Lat() + 0.004 + 0.007*math.Abs(cos)})
		l.stay(l.now.Add(3 * time.Hour))
		l.travel(Phone, 5, h.hotel)
		l.stay(l.around(day.AddDate(0, 0, n), 21))
	}
	l.sleep(l.around(day.AddDate(0, 0, 8), 9))
	if h.road != nil {
		back := slices.Clone(h.road)
		slices.Reverse(back)
		l.travel(Car, 100, append(back, Home)...)
	} else {
		l.travel(Phone, 45, h.landing)
		l.fly(airport)
		l.travel(Car, 100, Home)
	}
	l.stay(l.now.Add(time.Hour))
}

// travel goes by the same road each time. The phone comes along.
func (l *life) travel(device string, kmh float64, to ...orb.Point) {
	rows := slices.Collect(Drive(uint64(kmh), l.now, kmh, append([]orb.Point{l.here}, to...)...))
	for i, p := range rows {
		const tunnelFrom, tunnelTo = 600, 690 // seconds into a drive
		if device == Car && i > tunnelFrom && i < tunnelTo && len(rows) > 2*tunnelTo {
			continue
		}
		p.Altitude = track.Milli(p.Altitude.Milli() + int64(l.rand.NormFloat64()*8)*100)
		if device != Phone && (i%l.every == 0 || p.Speed.Float() < track.StopSpeed) {
			l.record(device, p)
		}
		l.now, l.here = p.At(), p.Point()
		const firstFix = 90 // seconds
		if i >= firstFix && l.now.Sub(l.reported) >= time.Minute {
			l.report(l.here)
		}
	}
	l.here = to[len(to)-1]
	l.now = l.now.Add(20 * time.Second)
	l.report(l.here)
	l.now = l.now.Add(time.Second)
}

func (l *life) stay(until time.Time) {
	const reportEvery, wrongWiFi = 4 * time.Minute, 300
	for l.now.Add(reportEvery).Before(until) {
		l.now = l.now.Add(reportEvery)
		if l.rand.IntN(wrongWiFi) == 0 && until.Sub(l.now) > 2*reportEvery {
			l.report(orb.Point{l.here.Lon() + 0.03, l.here.Lat()})
		} else {
			l.report(l.here)
		}
	}
	l.now = l.now.Add(time.Second)
}

func (l *life) sleep(until time.Time) {
	if until.After(l.now) {
		l.now = until
	}
}

// fly waits at the airport, and turns the phone off for the flight.
func (l *life) fly(to orb.Point) {
	l.stay(l.now.Add(90 * time.Minute))
	hours := math.Hypot(to.Lon()-l.here.Lon(), to.Lat()-l.here.Lat())/12 + 1
	l.now, l.here = l.now.Add(time.Duration(hours*60)*time.Minute), to
	l.report(to)
	l.stay(l.now.Add(40 * time.Minute))
}

// report has the phone give a place, some metres off.
func (l *life) report(at orb.Point) {
	off := func() int32 { return int32(l.rand.NormFloat64() * 500) }
	l.reported = l.now
	l.record(Phone, track.Position{
		Time: l.now.UnixMilli(), Lat: int32(at.Lat()*1e7) + off(), Lon: int32(at.Lon()*1e7) + off(), Accuracy: track.Whole(int64(8 + l.rand.IntN(15))),
	})
}

// LifeFor returns the positions of a Life's first days, by device.
func LifeFor(days int, seed uint64, start time.Time, every int) map[string][]track.Position {
	rows := map[string][]track.Position{}
	end := start.UTC().Truncate(24*time.Hour).AddDate(0, 0, days).UnixMilli()
	for device, p := range Life(seed, start, every) {
		if p.Time >= end {
			break
		}
		rows[device] = append(rows[device], p)
	}
	return rows
}
