package limits

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/feeds"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// TestSearchesOfSpots stores one spot more than a search looks through. The two
// oldest have calls of their own, so one lies on each side of the limit.
func TestSearchesOfSpots(t *testing.T) {
	s := serve(t, "[[filters]]\nname = 'oldest'\ndx_call = ['K1ZZA', 'K1ZZB']")
	start := time.Now().UTC().Add(-2 * time.Hour).Truncate(time.Minute)
	var archive strings.Builder
	add := func(call string, minute int) {
		fmt.Fprintf(&archive, "W3ZZQ,K,NA,7028,40m,%s,K,NA,CQ,11,%s,28,CW\n", call, start.Add(time.Duration(minute)*time.Minute).Format(time.DateTime))
	}
	add("K1ZZA", 0)
	add("K1ZZB", 1)
	const calls = feeds.MaxStations + 1
	for i := range feeds.MaxSearched - 1 {
		n := i % calls
		add(fmt.Sprintf("N%dZ%c%c", n/676, 'A'+n/26%26, 'A'+n%26), 2+i/calls)
	}
	s.want("POST /api/v1/spots/imports?all=1", archive.String(), 200, fmt.Sprintf(`"added":%d,`, feeds.MaxSearched+1))

	for name, path := range map[string]string{"search": "spots?", "stations": "spots/stations?minutes=1440&"} {
		s.run(name, func(s site) {
			found := s.get("/api/v1/" + path + "filter=oldest")
			s.equal("the last spot within the limit is found", strings.Contains(found, "K1ZZB"), true)
			s.equal("the first past it is found", strings.Contains(found, "K1ZZA"), false)
		})
	}
	s.run("a narrower range", func(s site) {
		s.want(fmt.Sprint("GET /api/v1/spots?filter=oldest&to=", start.Unix()+60), "", 200, "K1ZZA")
	})
	s.run("rows of stations", func(s site) {
		s.equal("rows", len(s.list("/api/v1/spots/stations?minutes=1440")), feeds.MaxStations)
	})
	s.run("preview", func(s site) {
		p := testbed.Decode[struct {
			Searched, Matched int
			Spots             []object
		}](s.t, s.want("POST /api/v1/filters/preview", "{}", 200, "").Body)
		s.equal("searched, matched and listed", [3]int{p.Searched, p.Matched, len(p.Spots)}, [3]int{20_000, 20_000, 50})
	})
}
