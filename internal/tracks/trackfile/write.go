package trackfile

import (
	"io"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// Format is a format that can be written. Read takes each of them back.
type Format string

// The formats.
const (
	JSON       Format = "json"
	GeoJSON    Format = "geojson"
	LineString Format = "linestring"
	CSV        Format = "csv"
	GPX        Format = "gpx"
	XML        Format = "xml"
	Points     Format = "points"
)

// MaxFields is how many fields a Writer can be asked for.
const MaxFields = 100

// ParseFormat returns the format of that name, in any letter case.
func ParseFormat(name string) (Format, error) {
	switch f := Format(strings.ToLower(strings.TrimSpace(name))); f {
	case JSON, GeoJSON, LineString, CSV, GPX, XML, Points:
		return f, nil
	}
	return "", fault.New(fault.Invalid, "unknown format %q: use json, geojson, linestring, csv, gpx or xml", name)
}

// ContentType returns the value for a Content-Type header.
func (f Format) ContentType() string {
	switch f {
	case GeoJSON, LineString:
		return "application/geo+json"
	case CSV, Points:
		return "text/csv; charset=utf-8"
	case GPX:
		return "application/gpx+xml"
	case XML:
		return "application/xml"
	}
	return "application/json"
}

// Extension returns the ending of a file name, with its dot.
func (f Format) Extension() string {
	switch f {
	case LineString:
		return ".geojson"
	case Points:
		return ".csv"
	}
	return "." + string(f)
}

// Writer writes records in the order given. It sends nothing until it holds
// 64 kB or is closed. Close ends the document but leaves the io.Writer open.
type Writer interface {
	Write(*track.Record) error
	Close() error
}

// NewWriter returns a Writer of the format. Fields, if any, are the keys to
// keep in json, xml and geojson properties, or the columns of csv.
func NewWriter(w io.Writer, f Format, fields []string) (Writer, error) {
	f, err := ParseFormat(string(f))
	if err != nil {
		return nil, err
	}
	if len(fields) > MaxFields {
		return nil, fault.New(fault.Invalid, "%d fields are more than the limit of %d", len(fields), MaxFields)
	}
	switch f {
	case GeoJSON:
		return newGeoJSONWriter(w, fields), nil
	case LineString:
		return newLineWriter(w), nil
	case CSV:
		return newCSVWriter(w, fields), nil
	case GPX:
		return newGPXWriter(w), nil
	case XML:
		return newXMLWriter(w, fields), nil
	case Points:
		return NewPointsWriter(w), nil
	}
	row := func(dst []byte, r *track.Record, n int) []byte { return AppendRecord(nextElement(dst, n), r, fields) }
	return newStream(w, "[", row, func(s *stream) { s.endArray("]\n") }), nil
}

// stream is the Writer of every format: a head, rows and an end.
type stream struct {
	w     io.Writer
	buf   []byte
	count int
	row   func(dst []byte, r *track.Record, n int) []byte // n rows came before
	end   func(*stream)
	err   error
}

func newStream(w io.Writer, head string, row func([]byte, *track.Record, int) []byte, end func(*stream)) *stream {
	return &stream{w: w, buf: append(make([]byte, 0, 4096), head...), row: row, end: end}
}

func (s *stream) Write(r *track.Record) error {
	s.buf = s.row(s.buf, r, s.count)
	s.count++
	return s.flush(bufferSize)
}

func (s *stream) Close() error {
	if s.end != nil {
		s.end(s)
		s.end = nil
	}
	return s.flush(1)
}

// flush sends the buffer if it holds at least that many bytes.
func (s *stream) flush(least int) error {
	if len(s.buf) >= least {
		if s.err == nil {
			_, s.err = s.w.Write(s.buf)
		}
		s.buf = s.buf[:0]
	}
	return s.err
}

// nextElement starts element n of a JSON array on its own line.
func nextElement(dst []byte, n int) []byte {
	if n > 0 {
		dst = append(dst, ',')
	}
	return append(dst, '\n')
}

func (s *stream) endArray(closing string) {
	if s.count > 0 {
		s.buf = append(s.buf, '\n')
	}
	s.buf = append(s.buf, closing...)
}
