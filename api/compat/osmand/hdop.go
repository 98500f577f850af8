package osmand

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
)

// OsmAnd fills the hdop={3} of its usual address with an accuracy in metres. On
// Android its user agent is the system's, so the address has to identify it.
var (
	// formerAddress is the query that "Add a device" once gave to OsmAnd.
	formerAddress = regexp.MustCompile(`&timestamp=[^&]*&hdop=[^&]*&altitude=[^&]*&speed=[^&]*&bearing=[^&]*&speed_unit=ms`)
	// usualAddress is OsmAnd's own template. Trackers that copy it, with a true HDOP, mostly send seconds.
	usualAddress = regexp.MustCompile(`timestamp=\d{13}&hdop=[^&]*&altitude=`)
)

// hdopIsAccuracy reports whether a report's hdop is OsmAnd's accuracy.
func hdopIsAccuracy(r *http.Request, values url.Values) bool {
	// OsmAnd has one reading of quality, and no count of satellites.
	if !values.Has("hdop") || values.Has("accuracy") || values.Has("sat") || values.Has("satellites") {
		return false
	}
	agent := strings.ToLower(r.UserAgent())
	if strings.Contains(agent, "osmand") {
		return true
	}
	if r.Method != http.MethodGet || strings.Contains(agent, "gpslogger") {
		return false
	}
	return formerAddress.MatchString(r.URL.RawQuery) || usualAddress.MatchString(r.URL.RawQuery)
}
