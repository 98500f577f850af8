package web

import (
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/a-h/templ"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
)

// A report is a page under Places. Its body is a fragment, so that it is rendered again after a change.
type report struct {
	fragment, title, path string
	content               func(view) templ.Component
	tab                   string // the path of the tab that it belongs to
	besideMap             bool
}

func reports() []report {
	return []report{
		{"places", "Places", "/places", placesReport, "/places", true},
		{"countries", "Countries", "/countries", countriesReport, "/countries", false},
		{"year", "Year", "/year", yearReport, "/year", false},
		{"journeys", "Journeys", "/journeys", journeysReport, "/journeys", false},
		{"logbook", "Logbook", "/logbook", logbookReport, "/logbook", false},
		{"one-place", "Place", "/places/{id}", placeReport, "/places", true},
		{"visits", "Visits", "/visits", visitsReport, "/places", true},
		{"one-journey", "Journey", "/journeys/{id}", journeyReport, "/journeys", true},
		{"search", "Search", "/search", searchReport, "", false},
	}
}

// reportPage answers a bad query or an unknown id with a page that says so.
func (s *site) reportPage(rep report) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		v := s.view(r)
		if id := r.PathValue("id"); id != "" {
			v.query.Set("id", id)
		}
		body, err := v.render(rep.content)
		code := http.StatusOK
		content := reportFrame(v, rep, body)
		if errors.Is(err, fault.NotFound) || errors.Is(err, fault.Invalid) {
			code, _ = httpx.Explain(err)
			content = refusedReport(rep, err.Error())
		} else if err != nil {
			return err
		}
		v.place = place{"places", rep.title, rep.path, func(view) templ.Component { return content }}
		html, err := v.render(layout)
		if err != nil {
			return err
		}
		return s.sendHTML(w, code, html)
	}
}

// person is whose history a report is about.
type person struct {
	view
	user        string
	first, last time.Time // of their positions; zero without any
	zones       map[string]*time.Location
}

// person returns the viewer or, if they have no device, the user without an account whom they look after.
func (v view) person() person {
	p := person{view: v, user: v.Name, zones: map[string]*time.Location{}}
	devices := slices.DeleteFunc(get[[]device](v, "devices"), func(d device) bool { return !d.Writable || d.Points == 0 })
	if len(devices) > 0 && !slices.ContainsFunc(devices, func(d device) bool { return d.User == v.Name }) {
		p.user = devices[0].User
	}
	for _, d := range devices {
		if d.User != p.user {
			continue
		}
		if p.first.IsZero() || d.First.Before(p.first) {
			p.first = d.First
		}
		if d.Last.After(p.last) {
			p.last = d.Last
		}
	}
	return p
}

func (p person) hasHistory() bool { return !p.last.IsZero() }

// route returns a path of the API that is about the person.
func (p person) route(path string, params ...string) string {
	return link(path, append(params, "user", p.user)...)
}

// history returns a link to the History page.
func (p person) history(params ...string) string {
	if p.user != p.Name {
		params = append(params, "user", p.user)
	}
	return link("/history", params...)
}

// display returns a setting of the browser that static/js/places/main.js has put in a cookie, or "".
func (v view) display(name string) string {
	cookie, err := v.request.Cookie("wavetrail_display")
	if err != nil {
		return ""
	}
	settings, _ := url.ParseQuery(cookie.Value) // what cannot be read is left out
	return settings.Get(name)
}

// zone returns the time zone of a name, or UTC.
func (p person) zone(name string) *time.Location {
	if p.zones[name] == nil {
		zone, err := time.LoadLocation(name)
		if err != nil || zone == time.Local {
			zone = time.UTC
		}
		p.zones[name] = zone
	}
	return p.zones[name]
}

func (p person) browserZone() *time.Location { return p.zone(p.display("zone")) }

// clockAt returns a time as the clocks of a place showed it.
func (p person) clockAt(t time.Time, at timeline.Place) time.Time { return t.In(p.zone(at.Timezone)) }

// years returns those from the person's last position back to the first.
func (p person) years() (years []string) {
	zone := p.browserZone()
	for year := p.latestYear(); p.hasHistory() && year >= p.first.In(zone).Year(); year-- {
		years = append(years, strconv.Itoa(year))
	}
	return years
}

// latestYear is never a future one, which only a device with a wrong clock has.
func (p person) latestYear() int {
	latest := time.Now()
	if p.hasHistory() && p.last.Before(latest) {
		latest = p.last
	}
	return latest.In(p.browserZone()).Year()
}

// withID returns the record that the query's id names, and fails the page if there is none.
func withID[T any](v view, noun string, records []T, id func(*T) *int64) (found T) {
	for _, record := range records {
		if idText(*id(&record)) == v.query.Get("id") {
			return record
		}
	}
	v.fail(fault.New(fault.NotFound, "there is no such %s", noun))
	return found
}

func idText(id int64) string { return strconv.FormatInt(id, 10) }

func numberText(n float64) string { return strconv.FormatFloat(n, 'f', -1, 64) }

func instantText(t time.Time) string { return t.UTC().Format(time.RFC3339Nano) }

// A scene is what static/js/places/scene.js draws on a report's map.
type scene struct {
	Track  map[string]string `json:"track,omitempty"` // the query of the lines and the stays
	Bounds *[4]float64       `json:"bounds,omitempty"`
	Pins   []pin             `json:"pins,omitempty"`
	// Picture is the query of the drawing that stands in for the map without WebGL.
	Picture map[string]string `json:"picture"`
	// Click is a dialog that a click on the map opens, with lat and lon added.
	Click string `json:"click,omitempty"`
}

// A pin is a labelled circle on the map.
type pin struct {
	Label  string  `json:"label"`
	Lat    float64 `json:"lat"`
	Lon    float64 `json:"lon"`
	Radius float64 `json:"radius_m"`
	Named  bool    `json:"named"`
	Link   string  `json:"link,omitempty"`
}

// span returns the query for the person's joined timeline between two times.
func (p person) span(from, to time.Time) map[string]string {
	return map[string]string{"user": p.user, "joined": "1", "from": instantText(from), "to": instantText(to)}
}
