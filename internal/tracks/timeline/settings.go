package timeline

import (
	"context"
	"errors"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// SettingsDocument is the device document that holds Settings.
const SettingsDocument = "timeline"

// Settings are what an owner says about a device.
type Settings struct {
	// Mode is that of its trips, unless they state another.
	Mode track.Mode `json:"mode,omitzero"`
	// LeftOut keeps it out of the joined timeline, as it is not with its owner.
	LeftOut bool `json:"left_out,omitzero"`
}

// Counted returns the devices without those that a joined timeline leaves out.
func (s *Service) Counted(ctx context.Context, devices []storage.Device) (counted []storage.Device, err error) {
	if !s.joined {
		return devices, nil
	}
	for _, d := range devices {
		var settings Settings
		if err := s.readDocument(ctx, d, SettingsDocument, &settings); err != nil {
			return nil, err
		}
		if !settings.LeftOut {
			counted = append(counted, d)
		}
	}
	return counted, nil
}

// readDocument leaves v alone if the device has no such document.
func (s *Service) readDocument(ctx context.Context, d storage.Device, document string, v any) error {
	p, err := s.db.Pointers().Get(ctx, d.Key(document))
	if errors.Is(err, fault.NotFound) {
		return nil
	} else if err != nil {
		return err
	}
	return p.Decode(v)
}
