package timeline_test

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/tracksim"
	"github.com/wavetrail/wavetrail/storage"
)

// monday begins the simulated life, whose first holiday is from 26 January to 3 February.
var monday = time.Date(2025, 1, 6, 0, 0, 0, 0, time.UTC)

func days(from, to int) storage.Range {
	return between(monday.AddDate(0, 0, from), monday.AddDate(0, 0, to))
}

// person is a fixture with all of Ada's devices joined, as she sees them.
type person struct {
	fixture
	all []storage.Device
}

func newPerson(f fixture, rows map[string][]track.Position) person {
	p := person{fixture: f}
	p.Service = f.SeenBy(func(string) bool { return true }).Joined()
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		device := f.with(name)
		device.add(rows[name]...)
		p.all = append(p.all, device.device)
	}
	return p
}

func (p person) rows(r storage.Range) []any {
	return collect(p.fixture, p.Rows(p.t.Context(), p.all, r))
}

// story tells the rows in a few words each, and checks that they leave no hole.
func (p person) story(r storage.Range) string {
	var words []string
	var end time.Time
	for _, row := range p.rows(r) {
		var common timeline.Row
		switch row := row.(type) {
		case timeline.Trip:
			common, words = row.Row, append(words, row.Mode.String()+"/"+row.Device)
		case timeline.Stay:
			common, words = row.Row, append(words, "at "+row.Label())
		case timeline.Gap:
			common, words = row.Row, append(words, "gap")
		}
		if !end.IsZero() && !common.Start.Equal(end) || common.End.Before(common.Start) {
			p.t.Errorf("after %v comes %+v", end, row)
		}
		end = common.End
	}
	return strings.Join(words, ", ")
}

func save[T any](p person, kind annotate.Kind[T], value T) T {
	p.must(kind.Save(p.t.Context(), p.db, "ada", &value))
	return value
}

func (p person) nameHomeAndWork() (home, work annotate.Place) {
	home = save(p, annotate.Places, annotate.Place{Name: "Home", Lat: tracksim.Home.Lat(), Lon: tracksim.Home.Lon()})
	work = save(p, annotate.Places, annotate.Place{Name: "Work", Lat: tracksim.Office.Lat(), Lon: tracksim.Office.Lon(), Radius: 700})
	return home, work
}

func (p person) expectStory(r storage.Range, want string) {
	p.t.Helper()
	if got := p.story(r); got != want {
		p.t.Errorf("got  %s\nwant %s", got, want)
	}
}

const workday = "at Home, vehicle/car, walk/phone, at Work, walk/phone, vehicle/car, at Home"

func TestADriveCountsOnceAndATabletHidesNothing(t *testing.T) {
	rows := tracksim.LifeFor(31, 1, monday, 5)
	for r := days(0, 31); r.From < r.To; r.From += 600_000 {
		rows["tablet"] = append(rows["tablet"], track.Position{Time: r.From, Lat: 47.1662e7, Lon: 8.5155e7})
	}
	p := newPerson(newFixture(t), rows)
	p.nameHomeAndWork()
	for day := 1; day < 5; day++ {
		p.expectStory(days(day, day+1), workday)
	}
	p.expectStory(days(6, 7), "at Home, bike/bicycle, at Home")
	p.expectStory(days(20, 21), "at Home, vehicle/car, at Zürich, gap, at Lisbon, vehicle/phone, at Lisbon")
	p.expectStory(days(23, 24), "at Lisbon, walk/phone, at Lisbon, walk/phone, at Lisbon")
	p.story(storage.AllTime)

	joined, err := p.Extent(t.Context(), p.all, days(1, 5))
	p.must(err)
	driven := p.with("car").extent(days(1, 5)).Meters
	if got := joined.Modes[track.Vehicle]; got < 0.999*driven || got > 1.001*driven || joined.Trips != 16 || joined.Modes[track.Walk] < 4000 {
		t.Errorf("the car has %v m, and the joined timeline %+v", driven, joined.Travel)
	}

	p.must(p.db.SetDocument(t.Context(), "ada", "car", timeline.SettingsDocument, []byte(`{"left_out":true}`), ""))
	p.must(p.db.SetDocument(t.Context(), "ada", "bicycle", timeline.SettingsDocument, []byte(`{"mode":"ski"}`), ""))
	p.expectStory(days(6, 7), "at Home, ski/bicycle, at Home")
	if story := p.story(days(1, 2)); strings.Contains(story, "car") || !strings.Contains(story, "vehicle/phone") {
		t.Errorf("without the car: %s", story)
	}
}

func TestQuestions(t *testing.T) {
	p, ctx := newPerson(newFixture(t), tracksim.LifeFor(212, 1, monday, 15)), t.Context()
	home, work := p.nameHomeAndWork()

	countries, err := p.Countries(ctx, p.all, storage.AllTime, nil)
	p.must(err)
	got := map[string]int{}
	for _, c := range countries {
		got[c.Code] = c.Days
	}
	// France and Spain were flown over, and Liechtenstein driven through.
	if diff := cmp.Diff(map[string]int{"CH": 198, "PT": 9, "AT": 9, "LI": 2}, got); diff != "" {
		t.Error(diff)
	}

	year, err := p.Year(ctx, "ada", p.all, 2025, time.UTC)
	p.must(err)
	if len(year.Away) != 2 || year.Away[0].Name != "Lisbon" || year.Away[0].FirstDay != "2025-01-26" || year.Away[0].LastDay != "2025-02-03" || year.DaysAway != 18 {
		t.Errorf("%d days away: %+v", year.DaysAway, year.Away)
	}
	if year.Places[0].ID != home.ID || year.Places[1].ID != work.ID || len(year.Months) != 8 || year.Unrecorded < 3400e3 || year.Modes[track.Bike] < 450e3 {
		t.Errorf("got %+v", year)
	}

	visits := collect(p.fixture, p.Visits(ctx, p.all, days(0, 14), &work, ""))
	if len(visits) != 10 || visits[0].Start.Day() != 17 || visits[0].PlaceID != work.ID {
		t.Errorf("got %+v", visits)
	}
	found, err := p.Search(ctx, "ada", p.all, storage.AllTime, "ZURICH")
	if p.must(err); len(found.Towns) != 1 || found.Towns[0].Name != "Zürich" || found.Towns[0].Last.Format(time.DateOnly) != "2025-08-05" {
		t.Errorf("got %+v", found)
	}
	if stays := collect(p.fixture, p.Visits(ctx, p.all, storage.AllTime, nil, "portugal")); len(stays) < 10 || stays[0].Timezone != "Europe/Lisbon" {
		t.Errorf("got %+v", stays)
	}
	usage, err := p.PlaceUsage(ctx, "ada", p.all, storage.AllTime)
	if p.must(err); !slices.ContainsFunc(usage.Suggested, func(s timeline.UsedPlace) bool { return s.Town == "Zug" && s.Visits > 25 }) {
		t.Errorf("the market is not among %+v", usage.Suggested)
	}
}

func TestDatesAreFound(t *testing.T) {
	for text, want := range map[string]*timeline.Days{
		"2024": {First: "2024-01-01", Last: "2024-12-31"}, "february 2024": {First: "2024-02-01", Last: "2024-02-29"},
		"June 5, 2025": {First: "2025-06-05", Last: "2025-06-05"}, "5.6.2025": {First: "2025-06-05", Last: "2025-06-05"},
		"5/6/2025": nil, "1234": nil, "Home": nil,
	} {
		if got := timeline.ParseDays(text); !cmp.Equal(got, want) {
			t.Errorf("%q gives %+v", text, got)
		}
	}
}

func TestNotesRulesAndTheLogbook(t *testing.T) {
	p := newPerson(newFixture(t), tracksim.LifeFor(3, 1, monday, 5))
	home, work := p.nameHomeAndWork()
	save(p, annotate.Rules, annotate.Rule{From: home.ID, To: work.ID, Purpose: "commute"})
	trips := func() []timeline.Trip { return collect(p.fixture, p.Trips(t.Context(), p.all, days(1, 2))) }
	change := func(trip timeline.Trip, c annotate.TripChange) timeline.Trip {
		changed, err := p.ChangeTrips(t.Context(), p.all, []int64{trip.Start.UnixMilli()}, c)
		p.must(err)
		return changed[0]
	}
	back := trips()[3]
	change(back, annotate.TripChange{Mode: new(track.Bus), Note: new("=1+1")})
	if got := change(back, annotate.TripChange{Purpose: new(" business ")}); got.Mode != track.Bus || got.ModeSource != "user" || got.Purpose != "business" || got.Name != "Work to Home" {
		t.Errorf("got %+v", got)
	}
	var book strings.Builder
	p.must(timeline.Logbook{Unit: "mi", Totals: true}.Write(&book, p.Trips(t.Context(), p.all, days(1, 2))))
	for _, want := range []string{"distance_mi", "\n2025-01-07,07:", ",Home,Work,", ",commute,,vehicle,car\n", ",business,'=1+1,bus,car\n", "\nTotal,"} {
		if !strings.Contains(book.String(), want) {
			t.Errorf("no %q in\n%s", want, &book)
		}
	}
	if got := change(back, annotate.TripChange{Mode: new(track.Unknown), Purpose: new(""), Note: new("")}); !cmp.Equal(got, back) {
		t.Errorf("taken back, it is %+v", got)
	}
	if others := collect(p.fixture, p.SeenBy(func(string) bool { return false }).Trips(t.Context(), p.all, days(1, 2))); others[0].Purpose != "" || others[0].Name != "Zug to Zürich" {
		t.Errorf("someone else sees %+v", others[0])
	}
}

func noStay(s timeline.Stay) annotate.Correction {
	return annotate.Correction{Kind: annotate.NoStay, Span: annotate.Span{Start: s.Start, End: s.End}, Lat: s.Lat, Lon: s.Lon}
}

func addedStay(from, until time.Time, at track.Position) annotate.Correction {
	return annotate.Correction{Kind: annotate.AddedStay, Span: annotate.Span{Start: from, End: until}, Lat: at.Point().Lat(), Lon: at.Point().Lon()}
}

func TestCorrectionsCanBeTakenBack(t *testing.T) {
	rows := tracksim.LifeFor(24, 1, monday, 5)
	p := newPerson(newFixture(t), rows)
	p.nameHomeAndWork()
	before := p.rows(days(1, 2))
	drive, office := before[1].(timeline.Trip), before[3].(timeline.Stay)

	first := save(p, annotate.Corrections, noStay(office))
	p.expectStory(days(1, 2), "at Home, vehicle/car, walk/phone, vehicle/car, at Home")
	stop := rows["car"][slices.IndexFunc(rows["car"], func(r track.Position) bool { return r.At().After(drive.Start.Add(5 * time.Minute)) })]
	second := save(p, annotate.Corrections, addedStay(stop.At(), stop.At().Add(time.Minute), stop))
	p.expectStory(days(1, 2), "at Home, vehicle/car, at Zug, vehicle/car, walk/phone, vehicle/car, at Home")
	after := p.rows(days(1, 2))
	if parts := after[1].(timeline.Trip).Meters + after[3].(timeline.Trip).Meters; parts < drive.Meters-1 || parts > drive.Meters+1 {
		t.Errorf("the parts of a drive of %v m have %v m", drive.Meters, parts)
	}
	for _, c := range []annotate.Correction{first, second} {
		p.must(annotate.Corrections.Delete(t.Context(), p.db, "ada", c.ID))
	}
	if diff := cmp.Diff(before, p.rows(days(1, 2))); diff != "" {
		t.Error(diff)
	}

	flight := p.rows(days(20, 21))[3].(timeline.Gap)
	save(p, annotate.Corrections, addedStay(flight.Start.Add(time.Hour), flight.Start.Add(2*time.Hour), at("2025-01-26 00:00", 46.85, 9.53)))
	p.expectStory(days(20, 21), "at Home, vehicle/car, at Zürich, gap, at Chur, gap, at Lisbon, vehicle/phone, at Lisbon")
}

func TestTheTimelineIsTheSameAfterAnyOrderOfArrival(t *testing.T) {
	rows := tracksim.LifeFor(3, 2, monday.AddDate(0, 0, 4), 15)
	clean := newPerson(newFixture(t), rows)
	plain := clean.rows(storage.AllTime)
	stay := plain[slices.IndexFunc(plain, func(row any) bool { _, is := row.(timeline.Stay); return is })].(timeline.Stay)
	stop := rows["bicycle"][60]
	corrections := []annotate.Correction{noStay(stay), addedStay(stop.At(), stop.At().Add(2*time.Minute), stop)}
	for _, c := range corrections {
		save(clean, annotate.Corrections, c)
	}
	want := clean.rows(storage.AllTime)
	if len(want) != len(plain) || cmp.Equal(want, plain) { // two rows fewer, and two more
		t.Fatalf("the corrections gave %s", clean.story(storage.AllTime))
	}

	type batch struct {
		device string
		rows   []track.Position
	}
	empty := map[string][]track.Position{"car": nil, "phone": nil, "bicycle": nil}
	p := newPerson(newFixture(t), empty)
	for _, c := range corrections {
		save(p, annotate.Corrections, c)
	}
	rapid.Check(t, func(rt *rapid.T) {
		var batches []batch
		for _, d := range p.all {
			p.with(d.Name).clear()
			for part := range slices.Chunk(rows[d.Name], rapid.IntRange(70, 400).Draw(rt, "size")) {
				batches = append(batches, batch{d.Name, part})
			}
		}
		for _, b := range rapid.Permutation(batches).Draw(rt, "order") {
			p.with(b.device).add(b.rows...)
			if rapid.IntRange(0, 2).Draw(rt, "look") == 0 {
				p.story(storage.AllTime)
			}
		}
		if rapid.Bool().Draw(rt, "rebuild") {
			for _, d := range p.all {
				p.must(p.Derived().Rebuild(t.Context(), d))
			}
		}
		if diff := cmp.Diff(want, p.rows(storage.AllTime)); diff != "" {
			rt.Fatal(diff)
		}
	})
}
