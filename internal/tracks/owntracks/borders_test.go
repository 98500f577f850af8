package owntracks

import "testing"

func TestFindZone(t *testing.T) {
	for want, at := range map[string][2]float64{
		"Europe/Zurich":       {47.17, 8.52},
		"Europe/Vaduz":        {47.14, 9.52},
		"Africa/Maseru":       {-29.5, 28.2}, // a hole in another zone
		"America/Los_Angeles": {37.77, -122.42},
		"Pacific/Auckland":    {-36.85, 174.76},
		"Etc/GMT+2":           {30, -35},
	} {
		if got := findZone(int64(at[0]*1e7), int64(at[1]*1e7)); got != want {
			t.Errorf("%v is in %q, want %q", at, got, want)
		}
	}
}
