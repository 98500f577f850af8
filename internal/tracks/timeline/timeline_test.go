package timeline_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/mvt"
	"github.com/paulmach/orb/geojson"
	"github.com/paulmach/orb/maptile"
	"github.com/paulmach/orb/planar"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/tracksim"
	"github.com/wavetrail/wavetrail/storage"
)

// outing stores a drive to Chur and, after three hours, one back.
func (f fixture) outing() (out, back []track.Position) {
	out = slices.Collect(tracksim.Drive(1, morning, 100, zug, chur))
	back = slices.Collect(tracksim.Drive(2, out[len(out)-1].At().Add(3*time.Hour), 100, chur, zug))
	f.add(slices.Concat(out, back)...)
	return out, back
}

func (f fixture) totals(by, zone string) []timeline.Total {
	location, err := time.LoadLocation(zone)
	f.must(err)
	totals, err := f.Totals(f.t.Context(), f.devices(), storage.AllTime, by, location)
	f.must(err)
	return totals
}

func (f fixture) extent(r storage.Range) timeline.Extent {
	e, err := f.Extent(f.t.Context(), f.devices(), r)
	f.must(err)
	return e
}

func (f fixture) layers(p orb.Point, z maptile.Zoom) (map[string]*geojson.FeatureCollection, int) {
	tile, err := f.Tile(f.t.Context(), f.devices(), storage.AllTime, maptile.At(p, z), timeline.TileOptions{})
	f.must(err)
	layers, err := mvt.Unmarshal(tile.Data)
	f.must(err)
	return layers.ToFeatureCollections(), len(tile.Data)
}

func TestTripsAreWholeAndNamed(t *testing.T) {
	f := newFixture(t)
	out, back := f.outing()
	middle := out[len(out)/2].At()
	trips := f.trips(between(middle, middle.Add(time.Second)))
	if len(trips) != 1 {
		t.Fatalf("got %+v", trips)
	}
	trip := trips[0]
	if trip.Name != "Zug to Chur" || trip.To.CountryCode != "CH" || !trip.Start.Equal(morning) || !trip.End.Equal(out[len(out)-1].At()) ||
		trip.Points != int64(len(out)) || trip.AvgSpeed < 70 || trip.MaxSpeed < trip.AvgSpeed || trip.Climb < 100 {
		t.Errorf("got %+v", trip)
	}
	stays := f.stays(storage.AllTime)
	if len(stays) != 1 || stays[0].Name != "Chur" || !stays[0].Start.Equal(trip.End) || !stays[0].End.Equal(back[0].At()) {
		t.Errorf("got %+v", stays)
	}
	if got := f.stays(between(trip.Start, trip.End)); got != nil {
		t.Errorf("the trip's own range has stays: %+v", got)
	}
	if e := f.extent(between(trip.Start, trip.End)); e.Meters != trip.Meters || e.Moving != trip.Moving || e.Trips != 1 || *e.Bounds != trip.Bounds {
		t.Errorf("the trip's own range has %+v, the trip %+v", e, trip)
	}

	bike := f.with("bike")
	bike.add(slices.Collect(tracksim.Drive(3, middle, 20, zug, orb.Point{8.53, 47.18}))...)
	var names []string
	for _, trip := range collect(f, f.Trips(t.Context(), []storage.Device{bike.device, f.device}, storage.AllTime)) {
		names = append(names, trip.Device+": "+trip.Name)
	}
	if want := []string{"car: Zug to Chur", "bike: Around Zug", "car: Chur to Zug"}; !slices.Equal(names, want) {
		t.Errorf("got %q", names)
	}
}

func TestATripsRangeShowsNothingOfTheStayBefore(t *testing.T) {
	f := newFixture(t)
	// The logger finds its first fix far from where it was parked.
	f.add(slices.Collect(tracksim.Drive(1, morning, 50, orb.Point{8.5, 47.1}, zug))...)
	f.add(slices.Collect(tracksim.Drive(2, morning.Add(time.Hour), 50, chur, orb.Point{9.5, 46.9}))...)
	trip := f.trips(storage.AllTime)[1]
	r := between(trip.Start, trip.End)
	tile, err := f.Tile(t.Context(), f.devices(), r, maptile.At(zug, 12), timeline.TileOptions{})
	if f.must(err); len(tile.Data) != 0 || *f.extent(r).Bounds != trip.Bounds {
		t.Errorf("the parking place has a tile of %d bytes; the bounds are %v", len(tile.Data), *f.extent(r).Bounds)
	}
}

func TestDateLineTrip(t *testing.T) {
	f := newFixture(t)
	f.add(at("2026-01-01 00:00", 0, 179.9), at("2026-01-01 00:30", 0, -179.9))
	if e := f.extent(storage.AllTime); math.Round(e.Meters) != 22239 || *e.Bounds != [4]float64{179.9, 0, 180.1, 0} {
		t.Errorf("%v m within %v", e.Meters, *e.Bounds)
	}
	for lon, want := range map[float64]bool{179.95: true, -179.95: true, 179.5: false, 0: false} {
		if layers, _ := f.layers(orb.Point{lon, 0}, 12); (layers["lines"] != nil) != want {
			t.Errorf("a line at longitude %v: %v", lon, !want)
		}
	}
}

func TestAnEveningBelongsToItsOwnDay(t *testing.T) {
	f := newFixture(t)
	f.add(at("2026-04-18 03:00", 34, -118))
	if got := f.totals("day", "America/Los_Angeles"); len(got) != 1 || got[0].Period != "2026-04-17" {
		t.Errorf("got %+v", got)
	}
	start := time.Date(2026, 4, 17, 7, 0, 0, 0, time.UTC) // midnight there
	if len(f.stays(between(start, start.AddDate(0, 0, 1)))) != 1 || len(f.stays(between(start.AddDate(0, 0, 1), start.AddDate(0, 0, 2)))) != 0 {
		t.Error("the point is not listed on 17 April alone")
	}
}

func TestAMonthsEndIsCountedOnce(t *testing.T) {
	f := newFixture(t)
	f.add(at("2026-03-31 23:50", 50, 8), at("2026-04-01 00:10", 50.1, 8))
	half := map[track.Mode]float64{track.Vehicle: 5560}
	want := []timeline.Total{
		{Period: "2026-03-31", Travel: timeline.Travel{Meters: 5560, Moving: 600, Trips: 1, Modes: half}},
		{Period: "2026-04-01", Travel: timeline.Travel{Meters: 5560, Moving: 600, Modes: half}},
	}
	if diff := cmp.Diff(want, f.totals("day", "UTC"), cmpopts.EquateApprox(0, 0.5)); diff != "" {
		t.Error(diff)
	}
}

func TestDaysAddUpInEveryZone(t *testing.T) {
	f := newFixture(t)
	// Ten days over the end of March, when clocks change north and south.
	f.add(slices.Collect(tracksim.First(30_000, tracksim.Options{Start: time.Date(2026, 3, 27, 0, 0, 0, 0, time.UTC)}))...)
	var all float64
	for _, trip := range f.trips(storage.AllTime) {
		all += trip.Meters
	}
	for _, zone := range []string{"UTC", "Europe/Zurich", "Asia/Kathmandu", "Asia/Kolkata", "Pacific/Chatham", "Pacific/Marquesas", "Australia/Lord_Howe"} {
		location, _ := time.LoadLocation(zone)
		months := map[string]float64{}
		for _, day := range f.totals("day", zone) {
			months[day.Period[:7]] += day.Meters
			start, _ := time.ParseInLocation(time.DateOnly, day.Period, location)
			if e := f.extent(between(start, start.AddDate(0, 0, 1))); !cmp.Equal(e.Travel, day.Travel) {
				t.Errorf("%s: the total of %+v, but its range has %+v", zone, day, e.Travel)
			}
		}
		for _, month := range f.totals("month", zone) {
			if math.Abs(months[month.Period]-month.Meters) > 1e-6 {
				t.Errorf("%s: %+v, but its days have %v m", zone, month, months[month.Period])
			}
		}
		if years := f.totals("year", zone); len(months) != 2 || len(years) != 1 || math.Abs(years[0].Meters-all) > 1e-6 {
			t.Errorf("%s: %+v in %d months, but the trips have %v m", zone, years, len(months), all)
		}
	}
}

func TestTilesDoNotGrowWithHistory(t *testing.T) {
	f := newFixture(t)
	sizes := func(from, to int) (sizes []int) {
		var rows []track.Position
		for day := from; day < to; day++ {
			rows = slices.AppendSeq(rows, tracksim.Drive(1, morning.AddDate(0, 0, day), 50, zug, orb.Point{8.55, 47.19}))
		}
		f.add(rows...)
		for _, z := range []maptile.Zoom{0, 8, 12, 14, 18} {
			_, size := f.layers(zug, z)
			sizes = append(sizes, size)
		}
		return sizes
	}
	twice, often := sizes(0, 2), sizes(2, 200)
	if !slices.EqualFunc(twice, often, func(a, b int) bool { return a > 0 && b <= a*11/10 }) {
		t.Errorf("tiles have %v bytes after two drives, and %v after 200", twice, often)
	}
}

func TestCloseLinesGoThroughThePoints(t *testing.T) {
	f := newFixture(t)
	out, _ := f.outing()
	layers, _ := f.layers(out[100].Point(), 18)
	if n := len(layers["points"].Features); n < 4 {
		t.Fatalf("got %d points", n)
	}
	for _, p := range layers["points"].Features {
		if !slices.ContainsFunc(layers["lines"].Features, func(l *geojson.Feature) bool { return planar.DistanceFrom(l.Geometry, p.Point()) < 16 }) {
			t.Errorf("%v is over two pixels from any line", p.Point())
		}
	}
}

func TestASpikeCanBeFoundAndDeleted(t *testing.T) {
	f := newFixture(t)
	rows := slices.Collect(tracksim.Drive(1, morning, 50, zug, orb.Point{8.55, 47.19}))
	spike := &rows[100]
	spike.Lat -= 3e6
	f.add(rows...)
	if e := f.extent(storage.AllTime); e.Bounds[1] < 47.1 || e.Meters > 6000 {
		t.Errorf("the spike counts: %v m within %v", e.Meters, *e.Bounds)
	}
	layers, _ := f.layers(spike.Point(), 14)
	if len(layers) != 1 || len(layers["points"].Features) != 1 {
		t.Fatalf("got %v, want one point and no line", layers)
	}
	tst := layers["points"].Features[0].Properties.MustFloat64("tst")
	found, err := f.Nearest(t.Context(), f.device, track.Vertex{Time: int64(tst * 1000), Lat: spike.Lat + 40, Lon: spike.Lon})
	if f.must(err); found.Position != *spike || found.Address != "Zug" {
		t.Fatalf("found %+v", found)
	}
	f.change(func(ctx context.Context, tx *storage.Tx, d *storage.Device) error {
		_, err := tx.DeletePosition(ctx, d, found.Key())
		return err
	})
	if _, size := f.layers(spike.Point(), 14); size != 0 {
		t.Error("the deleted spike is still drawn")
	}
}

func TestAGapHasALayerOfItsOwn(t *testing.T) {
	f := newFixture(t)
	rows := slices.Collect(tracksim.Drive(1, morning, 100, zug, chur))
	before, after := rows[999], rows[2500]
	f.add(slices.Concat(rows[:1000], rows[2500:])...)
	middle := track.Between(before.Fix().Vertex, after.Fix().Vertex, (before.Time+after.Time)/2)
	layers, _ := f.layers((&track.Position{Lat: middle.Lat, Lon: middle.Lon}).Point(), 12)
	if len(layers) != 1 || layers["gaps"] == nil || len(f.trips(storage.AllTime)) != 2 {
		t.Errorf("the middle of the gap has %v", layers)
	}
	if got, err := f.Locate(t.Context(), f.device, []int64{middle.Time}); err != nil || got[0].Known {
		t.Errorf("located in the gap: %+v, %v", got, err)
	}
}

func TestProfile(t *testing.T) {
	f := newFixture(t)
	out, _ := f.outing()
	trip := f.trips(storage.AllTime)[0]
	samples, err := f.Profile(t.Context(), f.device, between(trip.Start, trip.End.Add(time.Millisecond)))
	if f.must(err); len(samples) > timeline.MaxSamples || len(samples) < timeline.MaxSamples/2 {
		t.Fatalf("%d samples of %d points", len(samples), len(out))
	}
	if first, last := samples[0], samples[len(samples)-1]; !first.Time.Equal(trip.Start) || first.Meters != 0 || !last.Time.Equal(trip.End) || last.Meters != trip.Meters {
		t.Errorf("it runs from %+v to %+v", first, last)
	}
	for _, s := range samples {
		i := slices.IndexFunc(out, func(p track.Position) bool { return p.At().Equal(s.Time) })
		if p := out[i]; p.Point() != (orb.Point{s.Lon, s.Lat}) || p.Speed.Float() != s.Speed || p.Altitude.Float() != *s.Altitude {
			t.Fatalf("%+v is not the row %+v", s, p)
		}
	}
}

func TestAProfileShowsEveryWait(t *testing.T) {
	f := newFixture(t)
	p := at("2026-01-01 00:00", 47, 8)
	p.HDOP = track.Whole(1)
	var rows []track.Position
	for i := 1; i < 9000; i++ {
		p.Time, p.Lat, p.Speed = p.Time+1000, p.Lat+900, track.Whole(36)
		if rows = append(rows, p); i%1001 == 0 {
			p.Time, p.Lat, p.Speed = p.Time+1000, p.Lat+50, track.Whole(0)
			rows = append(rows, p)
			p.Time += 90_000
		}
	}
	f.add(rows...)
	samples, err := f.Profile(t.Context(), f.device, storage.Range{From: rows[0].Time, To: p.Time + 1})
	f.must(err)
	if stops := slices.DeleteFunc(samples, func(s timeline.Sample) bool { return s.Speed > 0 }); len(stops) != 8 {
		t.Errorf("%d of 8 stops", len(stops))
	}
}

func TestAProfileInventsNoPositionAtTheEdgesOfItsRange(t *testing.T) {
	f := newFixture(t)
	rows := []track.Position{at("2026-01-01 00:00", 47, 8), at("2026-01-01 00:01", 47.01, 8), at("2026-01-01 00:02", 47.02, 8), at("2026-01-01 00:03", 47.03, 8)}
	f.add(rows...)
	for _, c := range []struct {
		from, to int64
		want     []float64
	}{
		{rows[0].Time, rows[2].Time + 1, []float64{47, 47.01, 47.02}},
		{rows[1].Time, rows[3].Time, []float64{47.01, 47.02}},
		{rows[0].Time + 1, rows[3].Time + 1, []float64{47.01, 47.02, 47.03}},
		{rows[0].Time + 30_000, rows[1].Time + 30_000, []float64{47.01}},
		{rows[1].Time + 1, rows[2].Time, nil},
	} {
		samples, err := f.Profile(t.Context(), f.device, storage.Range{From: c.from, To: c.to})
		f.must(err)
		var got []float64
		for i, s := range samples {
			if got = append(got, s.Lat); math.Abs(s.Meters-1112*float64(i)) > 5 {
				t.Errorf("sample %d from %d is at %v m", i, c.from, s.Meters)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("from %d to %d: latitudes %v, want %v", c.from, c.to, got, c.want)
		}
	}
}

func TestProfileLimit(t *testing.T) {
	f := newFixture(t)
	f.add(at("2026-01-01 00:00", 47, 8))
	f.must(f.Derived().Refresh(t.Context(), f.device))
	f.change(func(ctx context.Context, tx *storage.Tx, _ *storage.Device) error {
		huge := segment.Summary{Episodes: []segment.Episode{{First: true, Points: timeline.MaxProfilePoints + 1}}}
		_, err := tx.ExecContext(ctx, `UPDATE track_blocks SET summary = ?`, huge.Encode())
		return err
	})
	if _, err := f.Profile(t.Context(), f.device, storage.AllTime); !errors.Is(err, fault.TooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestLocate(t *testing.T) {
	f := newFixture(t)
	out, back := f.outing()
	parking, home := out[len(out)-1], back[len(back)-1]
	type query struct {
		ms     int64
		near   *track.Position
		parked bool
	}
	queries := []query{{out[0].Time - 1, nil, false}}
	for i := 0; i < len(out)-1; i += 7 {
		queries = append(queries, query{out[i].Time, &out[i], false})
	}
	queries = append(queries,
		query{parking.Time, &parking, true},
		query{parking.Time + time.Hour.Milliseconds(), &parking, true},
		query{home.Time + timeline.ParkedFor.Milliseconds(), &home, true},
		query{home.Time + timeline.ParkedFor.Milliseconds() + 1, nil, false})
	var instants []int64
	for _, q := range queries {
		instants = append(instants, q.ms)
	}
	found, err := f.Locate(t.Context(), f.device, instants)
	f.must(err)
	for i, q := range queries {
		got := found[i]
		if got.Known != (q.near != nil) || got.Parked != q.parked ||
			got.Known && track.Distance(q.near.Fix().Vertex, track.Vertex{Lat: got.Lat, Lon: got.Lon}) > 21 {
			t.Errorf("at %d: got %+v, want %+v", q.ms, got, q.near)
		}
		if i%50 == 0 || i > len(queries)-5 {
			if alone, err := f.Locate(t.Context(), f.device, instants[i:i+1]); err != nil || alone[0].Known != got.Known || alone[0].Parked != got.Parked {
				t.Errorf("at %d alone: got %+v, %v; want %+v", q.ms, alone, err, got)
			}
		}
	}

	phone := f.with("phone")
	a, b := at("2026-01-01 10:00", 47, 8), at("2026-01-01 10:10", 47.1, 8)
	phone.add(a, b)
	found, err = f.Locate(t.Context(), phone.device, []int64{a.Time + 150_000, b.Time + 60_000, b.Time + 600_000})
	want := []timeline.Location{{Known: true, Lat: 47.025e7, Lon: 8e7}, {Known: true, Lat: 47.1e7, Lon: 8e7}, {}}
	if f.must(err); !slices.Equal(found, want) {
		t.Errorf("got %+v", found)
	}
	if _, err := f.Locate(t.Context(), phone.device, []int64{2, 1}); !errors.Is(err, fault.Invalid) {
		t.Errorf("unsorted instants gave %v", err)
	}
}
