package trackfile

import (
	"bytes"
)

const (
	SaveAsCSV   = "; save it as CSV"
	SaveAsXLSX  = "; save it as xlsx or CSV"
	ExportAsGPX = "; export it as GPX"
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
	{0, "\x00\x00\x27\x0A", "a shapefile" + ExportAsGPX},
	{0, "SQLite format 3", "an SQLite database"},
	{0, "\xD0\xCF\x11\xE0", "an Excel workbook in the old format or with a password, or another Office file" + SaveAsXLSX},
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
	case "xl/workbook.xml": // in a zip that no spreadsheet program wrote
		return "an Excel workbook that was zipped again" + SaveAsXLSX
	case "word/document.xml":
		return "a Word document"
	case "content.xml":
		return "an OpenDocument spreadsheet or text" + SaveAsXLSX
	}
	return ""
}
