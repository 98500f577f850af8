package trackfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// Device is one of several that recorded a file.
type Device struct {
	// ID is what the file calls it, made readable and unique within the file.
	ID string `json:"id"`
	// Apart says that it recorded while another did. Unless the user chooses
	// otherwise it becomes a device of its own, and the others stay one history.
	Apart  bool  `json:"apart"`
	Points int   `json:"points"`
	First  int64 `json:"first"` // Unix milliseconds
	Last   int64 `json:"last"`
}

// DeviceChoices maps a Device's ID to the name of the device that gets its
// positions. An empty name leaves them out.
type DeviceChoices map[string]string

// Separator tells apart the devices of one file while Read yields its positions.
// That takes a look at the whole file, so Read reads it a second time once the
// file names a device or begins a second track.
type Separator struct {
	Again   io.ReaderAt // the file, for that second reading
	Choices DeviceChoices

	plan    *plan
	main    Device // the positions that belong to no other
	current *Device
}

// Device returns the device of the position that is being yielded. In a file
// with a single one, it has no ID.
func (sep *Separator) Device() *Device { return sep.current }

// Choice returns what the user has chosen for that position's device.
func (sep *Separator) Choice() (name string, chosen bool) {
	if sep.current.ID != "" {
		name, chosen = sep.Choices[sep.current.ID]
	}
	return name, chosen
}

// separate finds the device of p, which came from o.
func (run *readCall) separate(p *track.Position, o *origin) {
	sep := run.separator
	if sep.plan == nil && o != nil && (o.kind != firstTrack || len(sep.Choices) > 0) {
		run.survey()
	}
	d := &sep.main
	if o != nil && sep.plan != nil {
		if planned := sep.plan.origins[o.key]; planned != nil && planned.during.Near(p.Time, 0) {
			d = planned.overlap
		} else if planned != nil && planned.device != nil {
			d = planned.device
		}
	}
	d.Points++
	d.First = min(cmp.Or(d.First, p.Time), p.Time)
	d.Last = max(d.Last, p.Time)
	sep.current = d
}

// survey reads the file to its end and plans its devices. A fault in the file is
// left for the main reading to meet.
func (run *readCall) survey() {
	sep := run.separator
	again := &readCall{
		Options: run.Options, Zone: run.Zone, formats: run.formats, rolledBefore: run.rolledBefore,
		size: run.size, report: &Report{}, yield: func(track.Position) error { return nil },
	}
	_ = again.file(run.name, source{again, io.NewSectionReader(sep.Again, 0, run.size)}, 0)
	if !errors.Is(again.Stop, fault.Unreadable) {
		run.Stop = again.Stop
	}
	sep.plan = newPlan(&again.origins)
	if len(sep.plan.devices) > 0 && !sep.plan.separated {
		sep.main.ID = sep.plan.uniqueID(cmp.Or(sep.plan.mainLabel, "main"))
	}
}

// reportDevices lists the file's devices, and gives notice of those that overlap.
func (run *readCall) reportDevices() {
	var devices []*Device
	outcome := "Here their positions are mixed; an import keeps them apart."
	if sep := run.separator; sep == nil {
		devices = newPlan(&run.origins).devices
	} else if sep.plan != nil && len(sep.plan.devices) > 0 {
		devices = slices.DeleteFunc(append([]*Device{&sep.main}, sep.plan.devices...), func(d *Device) bool { return d.Points == 0 })
		outcome = "Each is kept apart, unless you choose otherwise."
		for _, d := range devices {
			run.report.Devices = append(run.report.Devices, *d)
		}
	}
	var apart []string
	for _, d := range devices {
		if d.Apart {
			apart = append(apart, strconv.Quote(d.ID))
		}
	}
	if len(apart) > 0 {
		text := "Other devices recorded at the same time as the main one: " + someOf(apart) + ". " + outcome
		run.report.Notices = append(run.report.Notices, Notice{run.name, "several_devices", text})
	}
}

// someOf lists the first few of some names, and counts the rest.
func someOf(names []string) string {
	const shown = 5
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
}
