package disk

import "testing"

func TestTheReserveSuitsTheDisk(t *testing.T) {
	const mb, gb = 1 << 20, 1 << 30
	for total, want := range map[int64]int64{24 * mb: 4 * mb, gb: 64 * mb, 25 * gb: 512 * mb, 2048 * gb: gb} {
		if got := (Space{Total: total}).Reserve(); got != want {
			t.Errorf("%s has a reserve of %s, not %s", Size(total), Size(got), Size(want))
		}
	}
}
