package trackfile

import (
	"cmp"
	"path"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// Ignored reports whether a path inside a card or archive is the logger's
// marker, or a hidden or system file, or lies in a hidden or system folder.
func Ignored(name string) bool {
	for part := range strings.FieldsFuncSeq(name, func(r rune) bool { return r == '/' || r == '\\' }) {
		switch strings.ToLower(part) {
		case ".", "..":
		case "_dirty", "__macosx", "system volume information", "$recycle.bin", "recycler",
			"lost.dir", "lost+found", "found.000", "thumbs.db", "desktop.ini", "autorun.inf":
			return true
		default:
			if part[0] == '.' || strings.HasPrefix(part, "~$") {
				return true
			}
		}
	}
	return false
}

// CompareNames orders file names as a logger numbers them: track.csv,
// track_2.csv, track_10.csv. Letter case only breaks ties.
func CompareNames(a, b string) int {
	stem := func(name string) string { return strings.ToLower(strings.TrimSuffix(name, path.Ext(name))) }
	x, y := stem(a), stem(b)
	for x != "" && y != "" {
		m, n := scalar.CountDigits(x), scalar.CountDigits(y)
		order := 0
		if m > 0 && n > 0 {
			u, v := strings.TrimLeft(x[:m], "0"), strings.TrimLeft(y[:n], "0")
			order = cmp.Or(cmp.Compare(len(u), len(v)), cmp.Compare(u, v))
		} else {
			m = 1
			n = 1
			order = cmp.Compare(x[0], y[0])
		}
		if order != 0 {
			return order
		}
		x, y = x[m:], y[n:]
	}
	return cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(a, b))
}
