package imports_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/wasm/preview"
)

// twoDevices holds a walk of ten positions, and nine of a tablet that lies at home meanwhile.
func twoDevices() string {
	text := "time,lat,lon,device\n"
	for i := range 10 {
		if i > 0 {
			text += fmt.Sprintf("%d,47.2,8.4,Tablet\n", 1749981300+600*i)
		}
		text += fmt.Sprintf("%d,%f,8.5,Phone\n", 1749981600+600*i, 47.25+0.005*float64(i))
	}
	return text
}

func (r *rig) pointsByDevice() (text string) {
	for _, d := range must(r.files.DB.Devices(r.t.Context())) {
		text += fmt.Sprint(d.Name, " ", d.Points, ";")
	}
	return text
}

func TestEachDeviceOfAFileCanBeNamedOrLeftOut(t *testing.T) {
	for want, choices := range map[string]trackfile.DeviceChoices{
		"car 10;car-tablet 9;":    nil,
		"car 10;ipad 9;":          {"Tablet": "iPad"},
		"car 10;":                 {"Tablet": ""},
		"car 19;":                 {"Tablet": "car"},
		"car 9;":                  {"Tablet": "car", "Phone": ""},
		"car-tablet 9;walker 10;": {"Phone": "walker"},
	} {
		// The browser uploads points that it has made from the file.
		var converted strings.Builder
		file := trackfile.File{Reader: strings.NewReader(twoDevices()), Size: int64(len(twoDevices()))}
		must(preview.Write(&converted, []trackfile.File{file}, preview.Request{Devices: choices}))

		for _, content := range []string{twoDevices(), converted.String()} {
			r := newRig(t)
			request := car
			request.Devices = choices
			job := r.run(must(r.Upload(t.Context(), request, strings.NewReader(content))))
			if got := r.pointsByDevice(); got != want || job.Err() != nil {
				t.Errorf("%v gave %q, %v; want %q", choices, got, job.Err(), want)
			}
			added := job.Added
			for _, other := range job.Others {
				added += other.Added
			}
			removed, _, err := r.Undo(t.Context(), job.Import)
			if removed != added || err != nil || r.pointsByDevice() != "" || len(r.blobs()) != 0 {
				t.Errorf("%v: one undo removed %d of %d, %v, and left %q", choices, removed, added, err, r.pointsByDevice())
			}
		}
	}
}
