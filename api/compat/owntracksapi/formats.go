package owntracksapi

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/csvcell"
	"github.com/wavetrail/wavetrail/internal/tracks/owntracks"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/geometry"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
)

// format is one shape of /api/0/locations.
type format struct {
	contentType           string
	head, separator, tail string
	counted               bool // the count closes the list, before tail
	// row appends one position, or nothing to leave it out.
	row func(dst []byte, p *track.Position) []byte
}

func jsonFormat(source *messageSource, version string) format {
	return format{jsonType, `{"data":[`, ",", fmt.Sprintf(`,"status":200,"version":%s}`, owntracks.Quote(version)), true, source.appendJSON}
}

func appendDegrees(dst []byte, e7 int32) []byte { return track.AppendDecimal(dst, int64(e7), 7, 0) }

var lineFormat = format{
	contentType: jsonType,
	head:        `{"type":"Feature","properties":{},"geometry":` + geometry.LineStart,
	separator:   ",",
	tail:        geometry.LineEnd + "}",
	row:         func(dst []byte, p *track.Position) []byte { return geometry.AppendVertex(dst, p.Point()) },
}

func geoJSONFormat(source *messageSource, onlyPOI bool) format {
	title, numbers := "tid", []string{"vel", "tst", "acc", "alt"}
	if onlyPOI {
		title, numbers = "poi", nil
	}
	row := func(dst []byte, p *track.Position) []byte {
		o := source.object(p)
		if onlyPOI && o.Text(title) == "" {
			return dst
		}
		dst = append(dst, `{"type":"Feature","geometry":`...)
		dst = geometry.AppendPoint(dst, p.Point())
		dst = append(dst, `,"properties":{"name":`...)
		dst = rawjson.AppendString(dst, o.Text(title))
		for _, key := range numbers {
			n, _ := o.Number(key)
			dst = strconv.AppendFloat(rawjson.AppendKey(dst, key), n, 'f', -1, 64)
		}
		return fmt.Appendf(dst, `,"address":%s,"isotst":%s}}`, owntracks.Quote(o.Text("addr")), owntracks.Quote(o.Text("isotst")))
	}
	return format{contentType: jsonType, head: `{"type":"FeatureCollection","features":[`, separator: ",", tail: "]}", row: row}
}

var gpxFormat = format{
	contentType: "application/gpx+xml",
	head:        xml.Header + `<gpx version="1.1" creator="Wavetrail" xmlns="http://www.topografix.com/GPX/1/1">` + "\n<trk><trkseg>\n",
	tail:        "</trkseg></trk>\n</gpx>\n",
	row: func(dst []byte, p *track.Position) []byte {
		dst = appendDegrees(append(dst, `<trkpt lat="`...), p.Lat)
		dst = append(appendDegrees(append(dst, `" lon="`...), p.Lon), `">`...)
		if p.Altitude.Known() {
			dst = append(p.Altitude.Append(append(dst, "<ele>"...)), "</ele>"...)
		}
		return append(p.At().AppendFormat(append(dst, "<time>"...), time.RFC3339Nano), "</time></trkpt>\n"...)
	},
}

var wholeKeys = []string{"batt", "vel", "cog", "tst", "alt", "dist", "trip"}

// cell returns a value as CSV and XML show it, and whether it is a number.
func cell(key string, value []byte) (text string, number bool) {
	if len(value) == 0 || string(value) == "null" {
		return "", false
	}
	if value[0] != '-' && (value[0] < '0' || value[0] > '9') {
		return string(owntracks.Unquote(value)), false
	}
	n, err := strconv.ParseFloat(string(value), 64)
	switch {
	case err != nil || max(n, -n) > 1e15:
		return string(value), true
	case slices.Contains(wholeKeys, key):
		return strconv.FormatInt(int64(n), 10), true
	}
	return strconv.FormatFloat(n, 'f', 6, 64), true
}

var elementName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_.-]*$`)

// xmlFormat writes a key that cannot be an element's name as <extra name="...">.
func xmlFormat(source *messageSource) format {
	row := func(dst []byte, p *track.Position) []byte {
		out := bytes.NewBuffer(append(dst, " <point>\n"...))
		for _, m := range source.object(p) {
			element := string(m.Key)
			text, _ := cell(element, m.Value)
			switch {
			case element == "_type":
				continue
			case elementName.MatchString(element):
				out.WriteString("  <" + element + ">")
			default:
				element = "extra"
				out.WriteString(`  <extra name="`)
				_ = xml.EscapeText(out, m.Key) // a buffer takes every write
				out.WriteString(`">`)
			}
			_ = xml.EscapeText(out, []byte(text))
			out.WriteString("</" + element + ">\n")
		}
		return append(out.Bytes(), " </point>\n"...)
	}
	return format{contentType: "application/xml", head: xml.Header + "<owntracks>\n", tail: "</owntracks>\n", row: row}
}

// appendCell appends text and the comma that follows it.
func appendCell(dst []byte, text string) []byte { return append(csvcell.Append(dst, text), ',') }

// endRow replaces the row's last comma by a line feed.
func endRow(dst []byte) []byte { return append(dst[:len(dst)-1], '\n') }

func csvFormat(source *messageSource, columns []string) format {
	var head []byte
	for _, column := range columns {
		head = appendCell(head, column)
	}
	if len(head) > 0 {
		head = endRow(head)
	}
	row := func(dst []byte, p *track.Position) []byte {
		if len(columns) == 0 { // the position came after the columns were chosen
			return dst
		}
		o := source.object(p)
		for _, column := range columns {
			value := o.Get(column)
			if value == nil && len(source.fields) > 0 {
				column = strings.ToLower(column)
				value = o.Get(column)
			}
			if text, number := cell(column, value); number {
				dst = append(append(dst, text...), ',')
			} else {
				dst = appendCell(dst, text)
			}
		}
		return endRow(dst)
	}
	return format{contentType: "text/csv; charset=utf-8", head: string(head), row: row}
}
