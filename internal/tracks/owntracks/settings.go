package owntracks

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// The documents of a device that this package keeps.
const (
	// ConfigurationDocument is the phone's settings, as it last dumped them.
	ConfigurationDocument = "configuration"
	settingsDocument      = "owntracks"
)

// Limits of a device's settings.
const (
	MaxFriends = 100
	MaxSecret  = 1024 // bytes, of which the apps use the first 32
)

// Settings are what the server knows about a phone beyond its messages.
type Settings struct {
	Secret  string   `json:"secret,omitempty"`
	Friends []string `json:"friends,omitempty"` // user/device
	// Reply holds messages that are added to every HTTP reply.
	Reply []json.RawMessage `json:"reply,omitempty"`
}

func (s *Settings) clean() error {
	if len(s.Secret) > MaxSecret {
		return fault.New(fault.Invalid, "the secret is %d bytes long; the limit is %d", len(s.Secret), MaxSecret)
	}
	if strings.ContainsAny(s.Secret, "\r\n") {
		return fault.New(fault.Invalid, "the secret has a line break")
	}
	if len(s.Friends) > MaxFriends {
		return fault.New(fault.Invalid, "the list has %d friends; the limit is %d", len(s.Friends), MaxFriends)
	}
	var friends []string
	for _, text := range s.Friends {
		user, device, _ := strings.Cut(text, "/")
		user, device, err := name.Pair(user, device)
		if err != nil {
			return fault.New(fault.Invalid, "the friend %.100q is not user/device: %w", text, err)
		}
		if friend := user + "/" + device; !slices.Contains(friends, friend) {
			friends = append(friends, friend)
		}
	}
	s.Friends = friends
	return nil
}

// Document returns one of a device's documents, or nil if it has none.
func (s *Service) Document(ctx context.Context, d storage.Device, document string) ([]byte, error) {
	p, err := s.pointer(ctx, d, document)
	return p.Value, err
}

func (s *Service) pointer(ctx context.Context, d storage.Device, document string) (pointer.Pointer, error) {
	p, err := s.db.Pointers().Get(ctx, d.Key(document))
	if errors.Is(err, fault.NotFound) {
		return pointer.Pointer{}, nil
	}
	return p, err
}

// edit replaces a document by the result of change, which gets nil if there is none.
func edit(ctx context.Context, tx *storage.Tx, d storage.Device, document string, change func([]byte) ([]byte, error)) error {
	old, err := tx.Pointer(ctx, d.Key(document))
	if err != nil && !errors.Is(err, fault.NotFound) {
		return err
	}
	value, err := change(old.Value)
	if err == nil {
		_, err = tx.SetPointer(ctx, old.Version, pointer.Pointer{Key: d.Key(document), Value: value})
	}
	return err
}

func (s *Settings) encode() ([]byte, error) {
	if err := s.clean(); err != nil {
		return nil, err
	}
	return json.Marshal(s)
}

func decodeSettings(document []byte) (settings Settings, err error) {
	if document != nil {
		err = json.Unmarshal(document, &settings)
	}
	return settings, err
}

// Settings returns a device's settings.
func (s *Service) Settings(ctx context.Context, d storage.Device) (Settings, error) {
	document, err := s.Document(ctx, d, settingsDocument)
	if err != nil {
		return Settings{}, err
	}
	return decodeSettings(document)
}

// Configure changes a device's settings, creating the device if need be, and
// returns them. Every process uses them from its next message on.
func (s *Service) Configure(ctx context.Context, d storage.Device, change func(*Settings)) (settings Settings, err error) {
	err = s.write(ctx, d, func(ctx context.Context, tx *storage.Tx, d storage.Device) error {
		if _, err := tx.NextIDs(ctx, settingsCounter, 1); err != nil {
			return err
		}
		return edit(ctx, tx, d, settingsDocument, func(old []byte) (_ []byte, err error) {
			settings, err = decodeSettings(old)
			if err != nil {
				return nil, err
			}
			change(&settings)
			return settings.encode()
		})
	})
	return settings, err
}
