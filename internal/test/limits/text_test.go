package limits

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"mime"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/wavetrail/wavetrail/internal/radio/radiosim"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// Each of these would open an element, end a string or a cell, or start a formula.
const (
	oddName  = `=1+1,"a" <b x='1'>&amp;]]>\é`
	oddLines = "=1+1,\"a\"\r\nX-Odd: 1\n</b><b>&amp;]]>\\é"
	oddWords = `=1+1,"a" </b><b x='1'>&amp;\ ok`
)

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always marshals
	return string(quoted)
}

// xmlTexts returns each element's text and each attribute's value.
func (s site) xmlTexts(document string) (texts []string) {
	s.t.Helper()
	for decoder := xml.NewDecoder(strings.NewReader(document)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return texts
		}
		s.must(err)
		switch token := token.(type) {
		case xml.CharData:
			texts = append(texts, string(token))
		case xml.StartElement:
			s.equal("a user's text became an element", token.Name.Local == "b", false)
			for _, attribute := range token.Attr {
				texts = append(texts, attribute.Value)
			}
		}
	}
}

// jsonTexts returns each key and string.
func (s site) jsonTexts(document string) (texts []string) {
	s.t.Helper()
	s.equal("the document is JSON", json.Valid([]byte(document)), true)
	for decoder := json.NewDecoder(strings.NewReader(document)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return texts
		}
		s.must(err)
		if text, ok := token.(string); ok {
			texts = append(texts, text)
		}
	}
}

// csvTexts returns the cells of a header and one row, none of which may be a formula.
func (s site) csvTexts(document string) []string {
	s.t.Helper()
	rows, err := csv.NewReader(strings.NewReader(document)).ReadAll()
	s.must(err)
	s.equal("rows", len(rows), 2)
	cells := slices.Concat(rows...)
	for _, cell := range cells {
		s.equal(cell+" is a formula", strings.HasPrefix(cell, "="), false)
	}
	return cells
}

// asCell is how encoding/csv, which reads CRLF as LF, gives back a guarded formula.
func asCell(text string) string { return "'" + strings.ReplaceAll(text, "\r\n", "\n") }

func (s site) holds(path string, parse func(site, string) []string, wanted ...string) {
	s.t.Helper()
	texts := parse(s, s.get(path))
	for _, text := range wanted {
		if !slices.Contains(texts, text) {
			s.t.Errorf("%s: %q is not among %q", path, text, texts)
		}
	}
}

func (s site) savedAs(path, want string) {
	s.t.Helper()
	header := s.want("GET "+path, "", 200, "").Header
	_, parameters, err := mime.ParseMediaType(header.Get("Content-Disposition"))
	s.must(err)
	s.equal(path+": the file's name", parameters["filename"], want)
	s.equal(path+": a header made of the name", header.Get("X-Odd"), "")
}

func TestTextStaysText(t *testing.T) {
	feed, err := radiosim.Listen()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(feed.Close)
	s := serve(t, fmt.Sprintf("[storage]\n[[feeds]]\nname = %q\ncallsign = 'K1ZZQ'\nhost = '127.0.0.1'\nport = %d", oddName, feed.Port()))
	device := "user=ida&device=" + url.QueryEscape(oddName)
	s.want("POST /api/v1/positions?"+device,
		fmt.Sprintf(`{"tst":%d,"lat":47.1,"lon":8.5,"tracker_id":%s,"poi":%[2]s,%s:"a key"}`, t0, quote(oddLines), quote(oddWords)), 200, `"added":1`)

	s.run("export", func(s site) {
		path := "/api/v1/positions?" + device + "&format="
		s.holds(path+"json", site.jsonTexts, oddName, oddLines, oddWords)
		s.holds(path+"geojson", site.jsonTexts, oddName, oddLines, oddWords)
		s.holds(path+"xml", site.xmlTexts, oddName, oddLines)
		s.holds(path+"gpx", site.xmlTexts, oddName, oddLines)
		for _, field := range []string{"tracker_id", "poi"} {
			s.holds(path+"csv&fields=device,%3Dcolumn,"+field, site.csvTexts, asCell(oddName), asCell("=column"), asCell(oddLines))
		}
		s.savedAs(path+"gpx&download=1", "ida-"+oddName+".gpx")
	})

	s.run("Recorder", func(s site) {
		path := "/api/0/locations?from=2025-06&" + device + "&format="
		s.holds(path+"json", site.jsonTexts, oddLines, oddWords)
		s.holds(path+"geojson", site.jsonTexts, oddLines)
		s.holds(path+"geojsonpoi", site.jsonTexts, oddLines)
		s.holds(path+"xml", site.xmlTexts, oddLines, oddWords)
		s.holds(path+"gpx", site.xmlTexts, "47.1")
		s.holds(path+"csv", site.csvTexts, asCell(oddLines), asCell(oddWords))
		s.holds("/api/0/last?"+device, site.jsonTexts, oddName, oddLines)
	})

	s.run("file name and picture", func(s site) {
		drive := "user=bo&device=" + url.QueryEscape(oddName)
		reply := s.want("POST /api/v1/imports?wait=1&"+drive+"&name="+url.QueryEscape(oddLines), testbed.Card(0, 300), 200, "")
		path := fmt.Sprint("/api/v1/imports/", testbed.Decode[object](s.t, reply.Body)["id"])
		s.holds(path, site.jsonTexts, oddName, oddLines)
		s.savedAs(path+"/file", oddLines)
		s.holds("/api/v1/map.svg?"+drive, site.xmlTexts, "http://www.w3.org/2000/svg")
	})

	s.run("filter, feed and comment", func(s site) {
		s.want("PUT /api/v1/filters/"+url.PathEscape(oddWords), `{"max_kept_entries":7}`, 200, "")
		testbed.Eventually(s.t, "the feed to log in", func() bool { return feed.Clients() == 1 })
		feed.Send("DX de W3ZZQ:     14025.0  K1ZZQ        " + oddWords + " " + time.Now().UTC().Format("1504Z"))
		const heard = "/api/v1/heard?call=K1ZZQ&format="
		testbed.Eventually(s.t, "the spot", func() bool { return len(s.list(heard+"json")) == 1 })
		s.holds(heard+"json", site.jsonTexts, oddWords)
		s.holds(heard+"geojson", site.jsonTexts, oddWords)
		s.holds(heard+"csv", site.csvTexts, asCell(oddWords))
		s.holds("/spots/filters", site.jsonTexts, oddWords)
		s.want("PUT /api/v1/operators/K1ZZQ", `{"user":"ida"}`, 200, "")
		s.savedAs("/api/v1/heard?format=csv&download=1&"+device, "heard-"+oddName+".csv")

		// The whole page must parse, the feed's label included.
		s.must(testutil.ScrapeAndCompare(s.URL+"/metrics", strings.NewReader(fmt.Sprintf(
			"# HELP %s The limit on the filter's queue.\n# TYPE %[1]s gauge\n%[1]s{filter=%q} 7\n", "rbn_filter_max_kept_entries", oddWords,
		)), "rbn_filter_max_kept_entries"))
		s.want("GET /metrics", "", 200, fmt.Sprintf("wavetrail_feed_connected{feed=%q}", oddName))
	})

	s.run("names that cannot be used", func(s site) {
		for name, cause := range map[string]string{
			"two\nlines": "control character", "</b>": "slash", "..": "cannot be", " ": "missing", "\xff": "not UTF-8",
			strings.Repeat("é", 51): "102 bytes long; the limit is 100",
		} {
			s.want("POST /api/v1/positions?device="+url.QueryEscape(name), point, 400, cause)
			s.want("POST /api/v1/imports?device=car&user="+url.QueryEscape(name), point, 400, cause)
		}
		s.want("PUT /api/v1/filters/two%0Alines", "{}", 400, "not plain text")
		s.want("PUT /api/v1/filters/%FF", "{}", 400, "not plain text")
		s.want("PUT /api/v1/feeds/two%0Alines", `{"host":"127.0.0.1","callsign":"K1ZZQ"}`, 400, "one line")
		s.want("POST /api/v1/imports?device=car&name="+strings.Repeat("n", 256), point, 400, "at most 255 bytes")
		for _, id := range []string{"a\x00b", strings.Repeat("t", 65)} {
			s.want("POST /api/v1/positions?device=car", fmt.Sprintf(`{"tst":%d,"lat":47.1,"lon":8.5,"tracker_id":%s}`, t0, quote(id)), 400, "tracker id")
		}
	})
}
