package formats

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// zipped packs pairs of name and text.
func zipped(t testing.TB, method uint16, members ...string) string {
	var out bytes.Buffer
	z := zip.NewWriter(&out)
	for m := range slices.Chunk(members, 2) {
		w, err := z.CreateHeader(&zip.FileHeader{Name: m[0], Method: method})
		must(t, err)
		_, err = io.WriteString(w, m[1])
		must(t, err)
	}
	must(t, z.Close())
	return out.String()
}

// rawZip has its sizes in the header, as desktop programs write it.
func rawZip(t testing.TB, h zip.FileHeader, text string) string {
	var out bytes.Buffer
	z := zip.NewWriter(&out)
	h.Name, h.CRC32 = "a.csv", crc32.ChecksumIEEE([]byte(text))
	h.CompressedSize64, h.UncompressedSize64 = uint64(len(text)), uint64(len(text))
	w, err := z.CreateRaw(&h)
	must(t, err)
	_, err = io.WriteString(w, text)
	must(t, err)
	must(t, z.Close())
	return out.String()
}

func gzipped(t testing.TB, text string) string {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	_, err := io.WriteString(z, text)
	must(t, err)
	must(t, z.Close())
	return out.String()
}

func tarred(t testing.TB, format tar.Format, members ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for m := range slices.Chunk(members, 2) {
		must(t, w.WriteHeader(&tar.Header{Name: m[0], Size: int64(len(m[1])), Format: format}))
		_, err := io.WriteString(w, m[1])
		must(t, err)
	}
	must(t, w.Close())
	return out.String()
}

func TestArchives(t *testing.T) {
	const one, two = loggerHead + row1, loggerHead + row2
	both := list(point1, point2)
	others := list("other_members")
	hidden := strings.Repeat("folder/", 20) + ".hidden/" + strings.Repeat("f", 120)
	card := list("card/", "", "card/_dirty", "x", "card/a.jpg", "\xFF\xD8\xFF\xE0", "card/track.csv", one, hidden, one, "card/track_1.csv", two)
	nested := one
	for range trackfile.MaxNesting {
		nested = gzipped(t, nested)
	}
	stored := zipped(t, zip.Store, "a.csv", one+row2+row2)
	check(t, []sample{
		{name: "gzip", text: gzipped(t, one) + gzipped(t, row2), points: both},
		{name: "zip", text: zipped(t, zip.Deflate, card...), points: both, notices: others},
		{name: "zip, stored", text: zipped(t, zip.Store, card...), points: both, notices: others},
		{name: "zip with sizes first", text: rawZip(t, zip.FileHeader{}, one), points: list(point1)},
		{name: "zip in zip", text: zipped(t, zip.Store, "a.zip", zipped(t, zip.Deflate, "a.gz", gzipped(t, one)), "b.csv", two), points: both},
		{name: "pax tar in gzip", text: gzipped(t, tarred(t, tar.FormatPAX, card...)), points: both, notices: others},
		{name: "GNU tar", text: tarred(t, tar.FormatGNU, card...), points: both, notices: others},
		{name: "deepest", text: nested, points: list(point1)},
		{name: "too deep", text: gzipped(t, nested), refusal: "nested deeper than the limit"},
		{name: "no track", text: zipped(t, zip.Deflate, "a.pdf", "%PDF-1.7"), refusal: "f/a.pdf: this is not a track"},
		{name: "empty zip", text: zipped(t, zip.Deflate), refusal: "holds no track"},
		{name: "password", text: rawZip(t, zip.FileHeader{Flags: 1 /* encrypted */}, one), refusal: "password"},
		{name: "other compression", text: rawZip(t, zip.FileHeader{Method: 12}, one), refusal: "unpack it first"},
		{name: "changed data", text: strings.Replace(rawZip(t, zip.FileHeader{}, one), "52.30", "92.30", 1), refusal: "checksum"},
		{name: "a question is not buried", text: zipped(t, zip.Deflate, "a.csv", one, "b.csv", plainHead+"03/04/2025 10:00:00,1,2\n"), refusal: "f/b.csv: the date"},
		{name: "cut off", text: stored[:strings.LastIndex(stored, row2)+30], points: both, skips: list("4: cut short"), notices: list("cut_short", "cut_short")},
	})
}

func TestArchiveReport(t *testing.T) {
	_, report, err := readString(zipped(t, zip.Deflate, "track_10.csv", loggerHead+row1, "prices.csv", "a,b,c\n1,2,3\n", "track_2.csv", loggerHead+row1+row2), trackfile.Options{})
	must(t, err)
	if len(report.Files) != 3 || report.Files[0].Name != "f/prices.csv" || report.Files[0].Error == "" ||
		report.Files[1] != (trackfile.FileReport{Name: "f/track_2.csv", Format: "logger", Points: 2}) || report.Files[2].Name != "f/track_10.csv" {
		t.Errorf("got %+v", report.Files)
	}
}

func TestArchiveCutAtEveryByte(t *testing.T) {
	text := loggerHead + strings.Repeat(row1+row2, 3)
	all, _, _ := readString(text, trackfile.Options{})
	for kind, packed := range map[string]string{"gzip": gzipped(t, text), "zip": zipped(t, zip.Deflate, "a.csv", text), "tar": tarred(t, tar.FormatUSTAR, "a.csv", text)[:1024]} {
		most := 0
		for n := range len(packed) {
			points, report, _ := readString(packed[:n], trackfile.Options{})
			if len(points) < most || !slices.Equal(points, all[:len(points)]) || len(points) > 0 && len(points) < len(all) && len(report.Notices) == 0 {
				t.Fatalf("%s cut at %d gave %s%v", kind, n, asCSV(points), report.Notices)
			}
			most = len(points)
		}
		if most != len(all) {
			t.Errorf("%s gave at most %d points", kind, most)
		}
	}
}

func TestArchiveLimits(t *testing.T) {
	blank := strings.Repeat(gzipped(t, strings.Repeat("\x00", 8<<20)), 40)
	if _, _, err := readString(gzipped(t, loggerHead+row1)+blank, trackfile.Options{}); err == nil || !strings.Contains(err.Error(), "unpacks to more than the limit") {
		t.Errorf("a bomb gave %v", err)
	}
	many := zipped(t, zip.Store, slices.Repeat(list("d/", ""), trackfile.MaxMembers+1)...)
	if _, _, err := readString(many, trackfile.Options{}); err == nil || !strings.Contains(err.Error(), "more members than the limit") {
		t.Errorf("too many members gave %v", err)
	}
}
