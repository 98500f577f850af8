package limits

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/api/compat/overland"
	"github.com/wavetrail/wavetrail/api/compat/owntracksapi"
	"github.com/wavetrail/wavetrail/api/radio"
	"github.com/wavetrail/wavetrail/internal/tracks/ingest"
	"github.com/wavetrail/wavetrail/internal/tracks/share"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/csvfile"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

const (
	t0    = 1749996187
	point = `{"tst":1749996187,"lat":47.1,"lon":8.5}`
)

func TestRequests(t *testing.T) {
	s := serve(t, "")
	unfinished := s.begin("GET /health")
	t.Run("limit", func(t *testing.T) {
		s := site{s.Server, t}
		s.run("bodies", bodies)
		s.run("parameters", parameters)
		s.run("CSV cells", csvCells)
		s.run("quoted lines", quotedLines)
		s.run("Overland", overlandBatch)
		s.run("OwnTracks columns", ownTracksColumns)
		s.run("OwnTracks sizes", ownTracksSizes)
		s.run("transitions", transitions)
		s.run("share links", shareLinks)
	})
	// Last, so that the wait passes during the others.
	if _, err := io.ReadAll(unfinished); err != nil {
		t.Errorf("the server did not hang up on unfinished headers: %v", err)
	}
}

func bodies(s site) {
	for request, limit := range map[string]int{
		"POST /api/v1/uploads":                      8 << 20,
		"POST /api/v1/spots/imports?all=1":          radio.MaxArchiveBody,
		"POST /api/0/locations":                     owntracksapi.MaxForm,
		"PUT /api/v1/owntracks/settings?device=car": 64 << 10,
		"PUT /api/v1/operators/K1ZZQ":               radio.MaxLinkBody,
		"PUT /api/v1/feeds/club":                    radio.MaxBody,
		"PUT /api/v1/alerts/me":                     radio.MaxBody,
		"POST /api/v1/filters/preview":              radio.MaxBody,
		"POST /api/v1/session":                      64 << 10,
		"POST /api/v1/accounts":                     64 << 10,
		"POST /api/v1/tokens":                       64 << 10,
		"POST /api/v1/shares":                       4 << 10,
		"POST /api/v1/devices/setup":                4 << 10,
	} {
		status, _ := s.announce(request, limit)
		s.equal(request+" at its limit", status, http.StatusContinue)
		if status, body := s.announce(request, limit+1); status != 413 || !strings.Contains(body, strconv.Itoa(limit)) {
			s.t.Errorf("%s past its limit of %d: %d %s", request, limit, status, body)
		}
	}
}

func parameters(s site) {
	s.get("/api/v1/imports?limit=1000")
	s.want("GET /api/v1/imports?limit=1001", "", 400, "1 to 1000")
	s.want("GET /api/v1/spots/stations?near=FN42&km=20101", "", 400, "1 to 20100")
	s.want("POST /api/v1/imports?device=keyed", point, 400, "255 bytes", "Idempotency-Key", strings.Repeat("k", 256))
}

func csvCells(s site) {
	file := func(padding int) string {
		return repeat("note%d,", "", padding) + "time,lat,lon\n" + strings.Repeat("x,", padding) + "2025-06-15T14:00:00Z,47.1,8.5\n"
	}
	const request = "POST /api/v1/imports?wait=1&device=wide"
	s.want(request, file(csvfile.MaxColumns-3), 200, `"added":1`)
	s.want(request, file(csvfile.MaxColumns), 422, "")
}

// quotedLines has a note whose lines are bad rows, so the counts tell how it was
// taken. Whole rows are never part of a note.
func quotedLines(s site) {
	file := func(line string, furtherLines int) string {
		return "time,lat,lon,note\n2025-06-15T14:00:00Z,47.1,8.5,\"first\n" + repeat(line, "\n", furtherLines) + "\"\n"
	}
	const request = "POST /api/v1/imports?wait=1&device="
	s.want(request+"note", file("line %d", 50), 200, `"added":1,"known":0,"skipped":0,`)
	s.want(request+"long", file("line %d", 51), 200, `"added":1,"known":0,"skipped":51,`)
	s.want(request+"rows", file("2025-06-15T15:00:%02dZ,47.1,8.5,more", 50), 200, `"added":51,`)
}

func overlandBatch(s site) {
	batch := func(devices int) string {
		return `{"locations":[` + repeat(`{"type":"Feature","geometry":{"type":"Point","coordinates":[8.5,47.1]},
			"properties":{"timestamp":"2025-06-15T14:00:00Z","device_id":"van%d"}}`, ",", devices) + "]}"
	}
	s.want("POST /overland", batch(overland.MaxDevices+1), 413, "at most 10 devices")
	s.equal("a refused batch made a device", strings.Contains(s.get("/api/v1/devices"), "van0"), false)
	s.want("POST /overland", batch(overland.MaxDevices), 200, "ok")
	s.want("POST /overland", `{"locations":[`+strings.Repeat("{},", ingest.MaxPost)+"{}]}", 413, "50000")
}

func ownTracksColumns(s site) {
	publish := func(i int) {
		keys := repeat(fmt.Sprintf(`"k%d_%%d":1`, i), ",", owntracksapi.MaxColumns/2)
		s.want("POST /pub?u=ida&d=keys", fmt.Sprintf(`{"_type":"location","tst":%d,"lat":47.1,"lon":8.5,%s}`, t0+i, keys), 200, "")
	}
	const request = "GET /api/0/locations?user=ida&device=keys&from=2025-06&format=csv"
	publish(0)
	s.want(request, "", 200, "k0_499")
	publish(1)
	s.want(request, "", 413, "more than 1000 different keys")
	s.want(request+"&fields=tst,k1_499", "", 200, "k1_499")
}

// ownTracksSizes expects a 200, or the phone would send the message for ever.
func ownTracksSizes(s site) {
	long := strings.Repeat("x", track.MaxExtra)
	for device, message := range map[string]string{
		"photo":   `{"_type":"location","tst":1749996187,"lat":47.1,"lon":8.5,"image":"` + long + `"}`,
		"regions": `{"_type":"waypoint","tst":1749996187,"lat":47.1,"lon":8.5,"desc":"` + long + `"}`,
	} {
		s.want("POST /pub?u=ida&d="+device, message, 200, "")
		var reason string
		for _, rejected := range s.list("/api/v1/rejected") {
			if rejected["device"] == device {
				reason = rejected["reason"].(string)
			}
		}
		if !strings.Contains(reason, "1048576") {
			s.t.Errorf("%s: the reason %q does not give the limit", device, reason)
		}
	}
}

func transitions(s site) {
	db := s.database()
	s.want("POST /api/v1/positions?user=ida&device=gate", point, 200, "")
	d, err := db.Device(s.t.Context(), "ida", "gate")
	s.must(err)
	var rows []any
	for i := range int64(owntracksapi.MaxTransitions + 1) {
		rows = append(rows, d.ID, fmt.Appendf(nil, "%06d", i), (t0+i)*1000, "transition", "*", []byte(`{"event":"enter"}`))
	}
	s.must(db.WriteBulk(s.t.Context(), storage.UserScope(d.User), func(ctx context.Context, tx *storage.Tx) error {
		return tx.InsertRows(ctx, "messages", []string{"device_id", "digest", "time_ms", "kind", "tag", "payload"}, rows)
	}))
	const path = "/api/v1/transitions?user=ida&device=gate"
	s.want("GET "+path, "", 413, "more than 100000 transitions")
	s.equal("transitions without the first", strings.Count(s.get(fmt.Sprint(path, "&from=", t0+1)), "enter"), owntracksapi.MaxTransitions)
}

func shareLinks(s site) {
	pointers := s.database().Pointers()
	s.times(share.MaxLinks-1, func(i int) error {
		_, err := pointers.CompareAndSet(s.t.Context(), 0, pointer.Pointer{Key: fmt.Sprint("share/", i), Value: []byte(`{"user":"me","made_by":"me"}`)})
		return err
	})
	s.want("POST /api/v1/positions?device=shared", point, 200, "")
	const link = `{"device":"shared","kind":"live","hours":1}`
	s.want("POST /api/v1/shares", link, 201, "/s/")
	s.want("POST /api/v1/shares", link, 413, "1000 share links")
	s.want("POST /api/v1/positions?user=bo&device=shared", point, 200, "")
	s.want("POST /api/v1/shares", `{"user":"bo","device":"shared","kind":"live","hours":1}`, 201, "/s/")
}

func TestAStationFileIsNotFollowedRoundALoop(t *testing.T) {
	loop := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, r.URL.Path, http.StatusFound)
	}))
	t.Cleanup(loop.Close)
	s := serve(t, fmt.Sprintf("[stations]\ncty = '%s/cty'\nskimmers = '%[1]s/skimmers'", loop.URL))
	s.want("POST /api/v1/stations/refresh", "", 200, "redirect")
}
