package auth

import (
	"context"

	"github.com/wavetrail/wavetrail/storage"
)

// oldNames are those of all devices, at one version of the accounts.
type oldNames struct {
	version int64
	byName  map[[2]string]storage.OldName
}

func (s *Service) oldNamesAt(ctx context.Context, version int64) (*oldNames, error) {
	if known := s.oldNames.Load(); known != nil && known.version == version {
		return known, nil
	}
	list, err := s.Store.DB.OldNames(ctx)
	if err != nil {
		return nil, err
	}
	names := &oldNames{version, map[[2]string]storage.OldName{}}
	for _, old := range list {
		names.byName[[2]string{old.User, old.Name}] = old
	}
	s.oldNames.Store(names)
	return names, nil
}

// Current returns the names that a device has now, given those or old ones.
// Permissions go by the current names.
func (v *Viewer) Current(user, device string) (string, string) {
	if v.oldNames != nil {
		if old, ok := v.oldNames.byName[[2]string{user, device}]; ok {
			return old.NewUser, old.NewName
		}
	}
	return user, device
}
