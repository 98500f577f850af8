package xmlfile

import (
	"io"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// Speed and course use Garmin's extension, under the prefix that other programs
// look for.
const gpxHead = xmlDeclaration + `<gpx version="1.1" creator="Wavetrail" xmlns="http://www.topografix.com/GPX/1/1"` +
	` xmlns:gpxtpx="http://www.garmin.com/xmlschemas/TrackPointExtension/v2" xmlns:wt="urn:wavetrail:gpx:1">` + "\n"

// firstExtension is the first field for which GPX and Garmin have no element.
// It and those after it are written in our own namespace.
var firstExtension = native.FieldNamed("fix_quality")

const gpxTrackEnd = "</trkseg></trk>\n"

// NewGPXWriter writes a track for each run of one device's records.
func NewGPXWriter(w io.Writer, _ []string) trackfile.Writer {
	var user, device string
	row := func(dst []byte, r *track.Record, n int) []byte {
		if n == 0 || r.User != user || r.Device != device {
			if n > 0 {
				dst = append(dst, gpxTrackEnd...)
			}
			user, device = r.User, r.Device
			dst = append(dst, "<trk>"...)
			if device != "" {
				dst = append(appendXMLText(append(dst, "<name>"...), device), "</name>"...)
			}
			dst = append(dst, "<trkseg>\n"...)
		}
		return appendTrackPoint(dst, r)
	}
	return trackfile.NewStream(w, gpxHead, row, func(s *trackfile.Stream) {
		if s.Count > 0 {
			s.Buf = append(s.Buf, gpxTrackEnd...)
		}
		s.Buf = append(s.Buf, "</gpx>\n"...)
	})
}

func appendTrackPoint(dst []byte, r *track.Record) []byte {
	lon := int64(r.Lon)
	if lon == 180e7 { // the schema has this meridian only as -180
		lon = -lon
	}
	dst = track.AppendDecimal(append(dst, `<trkpt lat="`...), int64(r.Lat), 7, 0)
	dst = append(track.AppendDecimal(append(dst, `" lon="`...), lon, 7, 0), `">`...)
	if r.Altitude.Known() {
		dst = append(r.Altitude.Append(append(dst, "<ele>"...)), "</ele>"...)
	}
	dst = append(scalar.AppendTime(append(dst, "<time>"...), r.Time), "</time>"...)
	if scalar.NonNegative(r.Satellites).Known() {
		dst = append(scalar.AppendRounded(append(dst, "<sat>"...), r.Satellites, 0), "</sat>"...)
	}
	if r.HDOP.Known() {
		dst = append(r.HDOP.Append(append(dst, "<hdop>"...)), "</hdop>"...)
	}
	bare := len(dst)
	dst = append(dst, "<extensions>"...)
	empty := len(dst)
	if r.Speed.Known() || r.Course.Known() {
		dst = append(dst, "<gpxtpx:TrackPointExtension>"...)
		if r.Speed.Known() {
			// Four decimals of m/s give back three of km/h exactly.
			dst = track.AppendDecimal(append(dst, "<gpxtpx:speed>"...), (r.Speed.Milli()*100+18)/36, 4, 0)
			dst = append(dst, "</gpxtpx:speed>"...)
		}
		if r.Course.Known() {
			dst = append(r.Course.Append(append(dst, "<gpxtpx:course>"...)), "</gpxtpx:course>"...)
		}
		dst = append(dst, "</gpxtpx:TrackPointExtension>"...)
	}
	for f := firstExtension; f <= native.FieldTrackerID; f++ {
		dst = appendElement(dst, "wt:", r, f)
	}
	if r.Extra != "" {
		dst = append(appendXMLText(append(dst, "<wt:extra>"...), r.Extra), "</wt:extra>"...)
	}
	if len(dst) == empty {
		return append(dst[:bare], "</trkpt>\n"...)
	}
	return append(dst, "</extensions></trkpt>\n"...)
}
