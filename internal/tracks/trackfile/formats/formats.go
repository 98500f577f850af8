// Package formats holds the one table of track formats. Reading, writing, help
// texts, messages and the Import page's list all follow it.
package formats

import (
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/archivefile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/csvfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/fitfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/igc"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/jsonfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/nmea"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/plt"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/xlsxfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/xmlfile"
)

// table lists every format. Where two formats match a file in the same way, the
// earlier one reads it, so a format that is a zip or XML inside goes before
// "zip" or "xml".
var table = []trackfile.Format{
	{
		Name: "json", Title: "Google Timeline",
		MatchText: jsonfile.IsJSON, Read: jsonfile.Read,
		NewWriter: outsideBrowser(native.NewJSONWriter), ContentType: "application/json", Extension: ".json",
		TakesFields: true, HasAddress: true,
	},
	{
		Name: "geojson", Title: "GeoJSON", // read by the "json" row
		NewWriter: outsideBrowser(jsonfile.NewGeoJSONWriter), ContentType: "application/geo+json", Extension: ".geojson",
		TakesFields: true, HasAddress: true,
	},
	{
		Name:      "linestring", // read by the "json" row
		NewWriter: outsideBrowser(jsonfile.NewLineWriter), ContentType: "application/geo+json", Extension: ".geojson",
	},
	{
		Name: "csv", Title: "CSV from any logger",
		MatchLine: csvfile.IsLoggerHeader, Fallback: true, ReadLines: csvfile.Read,
		NewWriter: outsideBrowser(csvfile.NewWriter), ContentType: "text/csv; charset=utf-8", Extension: ".csv",
		TakesFields: true,
	},
	{
		Name: "gpx", Title: "GPX",
		MatchText: xmlfile.HasRoot("gpx"), Read: xmlfile.Read,
		NewWriter: outsideBrowser(xmlfile.NewGPXWriter), ContentType: "application/gpx+xml", Extension: ".gpx",
	},
	{
		Name: "kml", Title: "KML",
		MatchText: xmlfile.HasRoot("kml"), Read: xmlfile.ReadKML,
		NewWriter: outsideBrowser(xmlfile.NewKMLWriter), ContentType: "application/vnd.google-earth.kml+xml", Extension: ".kml",
	},
	{Name: "kmz", Title: "KMZ"}, // read by the "zip" row
	{Name: "fit", Title: "FIT", MatchBytes: fitfile.IsFIT, Read: fitfile.Read},
	{Name: "tcx", Title: "TCX"}, // read by the "xml" row
	{
		Name:      "xml",
		MatchText: xmlfile.IsXML, Read: xmlfile.Read,
		NewWriter: outsideBrowser(xmlfile.NewWriter), ContentType: "application/xml", Extension: ".xml",
		TakesFields: true, HasAddress: true,
	},
	{Name: "owntracks", Title: "OwnTracks", MatchLine: jsonfile.IsRecLine, ReadLines: jsonfile.ReadRec},
	{Name: "nmea", Title: "NMEA", MatchLine: nmea.IsSentence, ReadLines: nmea.Read},
	{Name: "igc", Title: "IGC", MatchLine: igc.IsRecord, ReadLines: igc.Read},
	{Name: "plt", Title: "PLT", MatchLine: plt.IsTitle, ReadLines: plt.Read},
	{
		Name: "points", Internal: true,
		MatchLine: native.IsPointsHeader, ReadLines: native.ReadPoints,
		NewWriter: native.NewPointsWriter, ContentType: "text/csv; charset=utf-8", Extension: ".csv",
	},
	{Name: "xlsx", Title: "Excel workbooks"}, // read by the next row, which would be listed as an archive
	{Name: "xlsx", MatchBytes: xlsxfile.IsWorkbook, Unpack: xlsxfile.Unpack},
	{Name: "zip", Title: "zip", MatchBytes: archivefile.IsZip, Unpack: archivefile.UnpackZip},
	{Name: "gzip", Title: "gzip", MatchBytes: archivefile.IsGzip, Unpack: archivefile.UnpackGzip},
	{Name: "tar", Title: "tar", MatchBytes: archivefile.IsTar, Unpack: archivefile.UnpackTar},
}

// outsideBrowser returns nil in the browser's module, so that the linker leaves the writer out.
func outsideBrowser(newWriter trackfile.NewWriterFunc) trackfile.NewWriterFunc {
	if runtime.GOOS == "js" {
		return nil
	}
	return newWriter
}

// Read is trackfile.Read with every format.
func Read(f trackfile.File, o trackfile.Options, r *trackfile.Report, yield func(track.Position) error) error {
	return trackfile.Read(table, f, o, r, yield)
}

// Writable returns the formats that can be written. Read takes each of them back.
func Writable() []trackfile.Format {
	return slices.DeleteFunc(slices.Clone(table), func(f trackfile.Format) bool { return f.NewWriter == nil })
}

// Parse returns the writable format of that name, in any letter case.
func Parse(name string) (trackfile.Format, error) {
	for _, f := range Writable() {
		if f.Name == strings.ToLower(strings.TrimSpace(name)) {
			return f, nil
		}
	}
	return trackfile.Format{}, fault.New(fault.Invalid, "unknown format %q: use %s", name, WritableNames())
}

// NewWriter returns a Writer of a format that Parse or Writable gave. fields, if
// any, are the keys or columns to keep.
func NewWriter(w io.Writer, f trackfile.Format, fields []string) (trackfile.Writer, error) {
	if len(fields) > trackfile.MaxFields {
		return nil, fault.New(fault.Invalid, "%d fields are more than the limit of %d", len(fields), trackfile.MaxFields)
	}
	return f.NewWriter(w, fields), nil
}
