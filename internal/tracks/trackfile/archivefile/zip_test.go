package archivefile

import "testing"

func TestZip64Values(t *testing.T) {
	extra := le.AppendUint64(le.AppendUint64([]byte("UT\x01\x00x\x01\x00\x10\x00"), 6<<30), 5<<30)
	if got := zip64Value(extra, 1<<32-1, 7, 1<<32-1); got != 5<<30 {
		t.Errorf("got %d", got)
	}
}
