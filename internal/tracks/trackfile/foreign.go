package trackfile

import (
	"bytes"
	"strings"
)

const (
	saveAsCSV   = "; save it as CSV"
	exportAsGPX = "; export it as GPX"
)

// signatures name the files that people mistake for tracks.
var signatures = []struct {
	at          int
	magic, what string
}{
	{0, "%PDF-", "a PDF document"},
	{0, "\x89PNG", "a PNG image"},
	{0, "\xFF\xD8\xFF", "a JPEG image"},
	{0, "GIF8", "a GIF image"},
	{0, "II*\x00", "a TIFF image"},
	{0, "MM\x00*", "a TIFF image"},
	{0, "RIFF", "a sound, image or video file"},
	{0, "ID3\x03", "an MP3 file"},
	{0, "ID3\x04", "an MP3 file"},
	{4, "ftyp", "a video or a photo"},
	{8, ".FIT", "a Garmin FIT file" + exportAsGPX},
	{0, "\x00\x00\x27\x0A", "a shapefile" + exportAsGPX},
	{0, "SQLite format 3", "an SQLite database"},
	{0, "\xD0\xCF\x11\xE0", "an Excel workbook or another Office file" + saveAsCSV},
	{0, "{\\rtf", "a rich text document; save it as plain text"},
	{0, "7z\xBC\xAF", "a 7-Zip archive; unpack it first"},
	{0, "Rar!", "a RAR archive; unpack it first"},
	{0, "BZh9", "a bzip2 archive; unpack it first"},
	{0, "\xFD7zXZ", "an xz archive; unpack it first"},
	{0, "\x28\xB5\x2F\xFD", "a Zstandard archive; unpack it first"},
	{0, "\x7FELF", "a program"},
	{0, "MZ\x90", "a program"},
}

// foreignFile names a file by its signature, or returns "".
func foreignFile(head []byte) string {
	for _, s := range signatures {
		if len(head) > s.at && bytes.HasPrefix(head[s.at:], []byte(s.magic)) {
			return s.what
		}
	}
	return ""
}

// foreignZip names a document that is a zip inside, by one of its members.
func foreignZip(member string) string {
	switch member {
	case "xl/workbook.xml":
		return "an Excel workbook" + saveAsCSV
	case "word/document.xml":
		return "a Word document"
	case "content.xml":
		return "an OpenDocument spreadsheet or text" + saveAsCSV
	case "doc.kml":
		return "a KMZ file" + exportAsGPX
	}
	return ""
}

// foreignXML names an XML document by its root element.
func foreignXML(root []byte) string {
	switch strings.ToLower(string(root)) {
	case "html", "head", "body":
		return "a web page"
	case "kml":
		return "a KML file" + exportAsGPX
	case "trainingcenterdatabase":
		return "a TCX file" + exportAsGPX
	case "svg":
		return "an SVG image"
	case "workbook":
		return "an Excel workbook" + saveAsCSV
	}
	return "XML with the root element " + excerpt(root)
}

// foreignText names lines that are no table of numbers.
func foreignText(lines [][]byte) string {
	text := bytes.Join(lines, []byte("\n"))
	control := 0
	for _, c := range text {
		if c < ' ' && c != '\t' && c != '\n' {
			control++
		}
	}
	switch {
	case control*50 > len(text):
		return "binary data"
	case bytes.Contains(text, []byte("DX de ")):
		return "a log of radio spots"
	case bytes.Contains(bytes.ToUpper(text), []byte("<EOR>")):
		return "an ADIF radio log"
	case bytes.Contains(text, []byte("GSV,")), bytes.Contains(text, []byte("!AIVDM,")):
		return "NMEA with no RMC, GGA or GLL sentence"
	}
	return "text with no table of times and coordinates"
}
