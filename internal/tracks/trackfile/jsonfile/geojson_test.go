package jsonfile

import (
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
)

func TestLineLimit(t *testing.T) {
	j := &reader{d: rawjson.NewDecoder(strings.NewReader("[[1,2],[3,4]]"))}
	j.feature.alts.count = MaxLinePoints - 1
	if err := j.coordinates(); err != errLineSize {
		t.Errorf("got %v", err)
	}
}
