package xmlfile

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// A gx:Track has all its times, then all its places, then its readings. So records
// are written in parts, each a track, which a gx:MultiTrack joins into one line.
const (
	kmlPartPoints = 2000
	kmlPartBytes  = 1 << 20 // of extra keys
)

const kmlPlacemarkEnd = "</gx:MultiTrack></Placemark>\n"

// kmlArrays are the fields that are written beside the coordinates. The altitude
// is one too, since a coordinate cannot tell 0 from unknown.
func kmlArrays() (fields []native.Field) {
	for _, r := range track.Readings {
		fields = append(fields, native.FieldNamed(r.Name))
	}
	return append(fields, native.FieldTrackerID)
}

func kmlHead(arrays []native.Field) string {
	var head strings.Builder
	head.WriteString(xmlDeclaration + `<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">` + "\n" +
		"<Document><name>Wavetrail</name>\n" +
		`<Style id="track"><LineStyle><color>ff1e64e6</color><width>4</width></LineStyle></Style>` + "\n" +
		`<Schema id="readings">` + "\n")
	for _, f := range arrays {
		kind := "float"
		if f == native.FieldTrackerID {
			kind = "string"
		}
		fmt.Fprintf(&head, "<gx:SimpleArrayField name=%q type=%q/>\n", f.Name(), kind)
	}
	head.WriteString(`<gx:SimpleArrayField name="extra" type="string"/>` + "\n</Schema>\n")
	return head.String()
}

type kmlWriter struct {
	arrays       []native.Field
	user, device string
	part         []track.Record
	extraBytes   int // in part
}

// NewKMLWriter writes a placemark for each run of one device's records.
func NewKMLWriter(w io.Writer, _ []string) trackfile.Writer {
	k := &kmlWriter{arrays: kmlArrays()}
	return trackfile.NewStream(w, kmlHead(k.arrays), k.row, func(s *trackfile.Stream) {
		if s.Count > 0 {
			s.Buf = append(k.appendPart(s.Buf), kmlPlacemarkEnd...)
		}
		s.Buf = append(s.Buf, "</Document></kml>\n"...)
	})
}

func (k *kmlWriter) row(dst []byte, r *track.Record, n int) []byte {
	switch {
	case n == 0 || r.User != k.user || r.Device != k.device:
		if n > 0 {
			dst = append(k.appendPart(dst), kmlPlacemarkEnd...)
		}
		k.user, k.device = r.User, r.Device
		dst = appendXMLText(append(dst, "<Placemark><name>"...), cmp.Or(r.Device, "Track"))
		dst = append(dst, "</name><styleUrl>#track</styleUrl><gx:MultiTrack><gx:interpolate>1</gx:interpolate>\n"...)
	case len(k.part) == kmlPartPoints || k.extraBytes > kmlPartBytes:
		dst = k.appendPart(dst)
	}
	k.part = append(k.part, *r)
	k.extraBytes += len(r.Extra)
	return dst
}

// appendPart writes the records that are held, and lets them go.
func (k *kmlWriter) appendPart(dst []byte) []byte {
	dst = append(dst, "<gx:Track>\n"...)
	for i := range k.part {
		dst = scalar.AppendTime(append(dst, "<when>"...), k.part[i].Time)
		dst = append(dst, "</when>\n"...)
	}
	for i := range k.part {
		r := &k.part[i]
		dst = track.AppendDecimal(append(dst, "<gx:coord>"...), int64(r.Lon), 7, 0)
		dst = track.AppendDecimal(append(dst, ' '), int64(r.Lat), 7, 0)
		dst = track.AppendDecimal(append(dst, ' '), r.Altitude.Milli(), 3, 0)
		dst = append(dst, "</gx:coord>\n"...)
	}
	dst = append(dst, `<ExtendedData><SchemaData schemaUrl="#readings">`+"\n"...)
	for _, f := range k.arrays {
		dst = k.appendArray(dst, f.Name(), func(dst []byte, r *track.Record) []byte {
			if !f.In(r) {
				return dst
			}
			return f.AppendValue(dst, r, appendXMLText)
		})
	}
	dst = k.appendArray(dst, "extra", func(dst []byte, r *track.Record) []byte { return appendXMLText(dst, r.Extra) })
	k.part = k.part[:0]
	k.extraBytes = 0
	return append(dst, "</SchemaData></ExtendedData></gx:Track>\n"...)
}

// appendArray writes a value for each held record, or nothing if all are empty.
func (k *kmlWriter) appendArray(dst []byte, name string, appendValue func([]byte, *track.Record) []byte) []byte {
	start := len(dst)
	dst = fmt.Appendf(dst, "<gx:SimpleArrayData name=%q>", name)
	hasValue := false
	for i := range k.part {
		dst = append(dst, "<gx:value>"...)
		empty := len(dst)
		dst = appendValue(dst, &k.part[i])
		hasValue = hasValue || len(dst) > empty
		dst = append(dst, "</gx:value>"...)
	}
	if !hasValue {
		return dst[:start]
	}
	return append(dst, "</gx:SimpleArrayData>\n"...)
}
