package geotag

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/bep/imagemeta"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

const (
	maxTags     = 5000
	readTimeout = 30 * time.Second
)

// tiffStarts are the first bytes of TIFF files, and of the raw files of Olympus and Panasonic.
var tiffStarts = []string{"II*\x00", "MM\x00*", "IIRO", "IIRS", "MMOR", "IIU\x00"}

// tags are a photo's metadata, by their source and name.
type tags map[imagemeta.Source]map[string]any

func (t tags) text(source imagemeta.Source, name string) string {
	text, _ := t[source][name].(string)
	return strings.Trim(text, " \x00")
}

// readTags reads a photo's EXIF and XMP. Its format is told by its content.
func readTags(path string) (tags, error) {
	f, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return decodeTags(f)
}

// openRegular refuses a pipe, which would wait for a writer.
func openRegular(path string) (*os.File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a file that can be read", path)
	}
	return os.Open(path)
}

func decodeTags(f io.ReadSeeker) (tags, error) {
	head := make([]byte, 12)
	if _, err := io.ReadFull(f, head); err != nil {
		return nil, errors.New("the file is empty or cut short")
	}
	if _, err := f.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	found := tags{imagemeta.EXIF: {}, imagemeta.XMP: {}}
	options := imagemeta.Options{
		R: f, Sources: imagemeta.EXIF | imagemeta.XMP, LimitNumTags: maxTags, Timeout: readTimeout,
		HandleTag: func(tag imagemeta.TagInfo) error {
			found[tag.Source][tag.Tag] = tag.Value
			return nil
		},
	}
	switch start := string(head); {
	case start[:2] == "\xff\xd8":
		options.ImageFormat = imagemeta.JPEG
	case start[:4] == "\x89PNG":
		options.ImageFormat = imagemeta.PNG
	case start[8:] == "WEBP":
		options.ImageFormat = imagemeta.WebP
	case start[4:8] == "ftyp" && start[8:] != "crx ": // which is Canon's CR3
		options.ImageFormat = imagemeta.HEIF
	case slices.Contains(tiffStarts, start[:4]):
		options.ImageFormat = imagemeta.TIFF
		options.R = plainTIFF{f}
	default:
		return nil, errors.New("it is not JPEG, HEIC, AVIF, PNG, WebP, TIFF or a TIFF-based raw file")
	}
	if _, err := imagemeta.Decode(options); err != nil {
		return nil, fmt.Errorf("its metadata is damaged: %w", err)
	}
	return found, nil
}

// plainTIFF reads a file with TIFF's own magic number in place of a camera maker's.
type plainTIFF struct{ io.ReadSeeker }

func (f plainTIFF) Read(p []byte) (int, error) {
	at, err := f.Seek(0, io.SeekCurrent)
	if err != nil {
		return 0, err
	}
	n, err := f.ReadSeeker.Read(p)
	if at == 0 && n >= 4 {
		copy(p, map[byte]string{'I': "II*\x00", 'M': "MM\x00*"}[p[0]])
	}
	return n, err
}

// hasPosition is false of 0, 0 and of a void fix, which cameras write when they have none.
func hasPosition(t tags) bool {
	for source, values := range t {
		lat, hasLat := values["GPSLatitude"].(float64)
		lon, hasLon := values["GPSLongitude"].(float64)
		if hasLat && hasLon && math.Abs(lat)+math.Abs(lon) > 0 && t.text(source, "GPSStatus") != "V" {
			return true
		}
	}
	return false
}

// timeTaken returns the camera's clock, as if it were UTC, and its zone if the
// photo has one. The time of the last edit is never used.
func timeTaken(t tags) (clock time.Time, zone *time.Location, err error) {
	exif := func(name string) string { return t.text(imagemeta.EXIF, name) }
	xmp := func(name string) string { return t.text(imagemeta.XMP, name) }
	// An editor sets OffsetTime to its own zone, along with the time of the edit.
	var uneditedOffset string
	if edited := exif("ModifyDate"); edited == "" || edited == cmp.Or(exif("DateTimeOriginal"), exif("CreateDate")) {
		uneditedOffset = exif("OffsetTime")
	}
	for _, stamp := range []struct{ time, offset string }{
		{exif("DateTimeOriginal"), cmp.Or(exif("OffsetTimeOriginal"), uneditedOffset)},
		{exif("CreateDate"), cmp.Or(exif("OffsetTimeDigitized"), uneditedOffset)},
		{xmp("DateTimeOriginal"), ""},
		{xmp("DateCreated"), ""},
		{xmp("CreateDate"), ""},
	} {
		if !isBlank(stamp.time) {
			return parseTime(stamp.time, stamp.offset)
		}
	}
	return clock, nil, errors.New("it does not say when it was taken")
}

// isBlank is true of what a camera writes while its clock is not set.
func isBlank(stamp string) bool { return strings.Trim(stamp, "0: ") == "" }

// parseTime reads 2025:06:15 16:00:00 or 2025-06-15T16:00:00, which may go on with a fraction and an offset.
func parseTime(stamp, offset string) (clock time.Time, zone *time.Location, err error) {
	date, rest, _ := strings.Cut(strings.Replace(stamp, "T", " ", 1), " ")
	if i := strings.IndexAny(rest, "+-Z"); i >= 0 {
		offset = rest[i:]
		rest = rest[:i]
	}
	clock, err = time.Parse(time.DateTime, strings.NewReplacer(":", "-", "/", "-").Replace(date)+" "+rest)
	if err != nil {
		return clock, nil, fmt.Errorf("its time, %.40q, is not a date with a time of day", stamp)
	}
	if strings.Trim(offset, ": ") == "" {
		return clock, nil, nil
	}
	seconds, ok := scalar.ParseZone([]byte(offset))
	if !ok {
		return clock, nil, fmt.Errorf("its offset from UTC, %.40q, is not one such as +02:00", offset)
	}
	return clock, time.FixedZone(offset, seconds), nil
}
