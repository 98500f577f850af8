package owntracks

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/platform/name"
)

func TestFind(t *testing.T) {
	devices := Devices{{User: "j-doe-1", Name: "a"}, {User: "jürgen", Name: "a"}, {User: "a.b", Name: "a"}, {User: "a_b", Name: "a"}}
	for given, want := range map[string]string{"J.Doe_1": "j-doe-1", "j--rgen": "jürgen", "a-b": "a-b", "A_B": "a_b", "x/\ty": "x--y", "..": "--"} {
		if got := devices.Find(given, "A").User; got != want {
			t.Errorf("%q is %q, want %q", given, got, want)
		}
	}
}

func TestLimits(t *testing.T) {
	text := `{"a":0`
	for i := range MaxKeys {
		text += fmt.Sprintf(`,"%d":0`, i)
	}
	if _, err := ParseObject(nil, []byte(text+"}")); err != errManyKeys {
		t.Errorf("too many keys: %v", err)
	}
	for _, s := range []Settings{{Secret: strings.Repeat("s", MaxSecret+1)}, {Friends: strings.Fields(strings.Repeat("a/b ", MaxFriends+1))}, {Friends: []string{"a"}}} {
		if s.clean() == nil {
			t.Errorf("%.50v is accepted", s)
		}
	}
}

func FuzzMessage(f *testing.F) {
	for _, seed := range []string{`{"_type":"waypoint","tst":"1719835200","a":1,"a":[2]}`, `{"_type":"waypoints","waypoints":[{}]}`, "id,66829A7A,t,1,2,3,4,5,6,7", "{\"\xff\":\n1}"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		if usable := Usable(string(payload)); func() error { _, err := name.Clean("", usable); return err }() != nil {
			t.Errorf("%q is no name", usable)
		}
		payload = expand(payload)
		o, err := ParseObject(nil, payload)
		if err != nil {
			return
		}
		if m := NewMessage(payload, BaseTag, 1); !json.Valid(payload) || !json.Valid(m.Payload) || strings.Contains(string(m.Payload), "\n") {
			t.Errorf("%q is kept as %q", payload, m.Payload)
		}
		if regions, err := MergeRegions(nil, o); err == nil && !json.Valid(regions) {
			t.Errorf("the regions are %q", regions)
		}
	})
}
