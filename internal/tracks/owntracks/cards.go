package owntracks

import (
	"bytes"
	"context"
	"encoding/base64"
	"io"
	"net/http"
	"slices"
	"sync"

	"github.com/wavetrail/wavetrail/internal/tracks/history"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/files"
)

// maxCachedFaces bounds the photos held in memory, in bytes; a full cache starts again.
const maxCachedFaces = 8 << 20

// Card is how a device shows itself to friends. The zero value is no card.
type Card struct {
	Keys  Object // all but _type, and face if that is a photo
	Photo []byte
}

// Object returns the card's keys with its face.
func (c Card) Object() Object {
	keys := slices.Clone(c.Keys)
	if c.Photo == nil {
		return keys
	}
	return keys.With("face", append(base64.StdEncoding.AppendEncode([]byte{'"'}, c.Photo), '"'))
}

// SetCard replaces a device's card by a message of that _type.
func (s *Service) SetCard(ctx context.Context, d storage.Device, message Object) error {
	defer s.roster.Store(nil)
	keys := slices.Clone(message).Without("_type", "_id").Without(transport...)
	photo, err := base64.StdEncoding.DecodeString(keys.Text("face"))
	if err != nil || len(photo) == 0 {
		return s.db.SetDocument(ctx, d.User, d.Name, history.CardDocument, keys.JSON(), "")
	}
	source := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(photo)), nil }
	hash, err := files.Hash(source)
	if err != nil {
		return err
	}
	if err := s.db.SetDocument(ctx, d.User, d.Name, history.CardDocument, keys.Without("face").JSON(), files.BlobKey(hash)); err != nil {
		return err
	}
	return s.files.Fill(ctx, hash, http.DetectContentType(photo), source)
}

// Cards returns the card of each device. A photo that cannot be read is left
// out, so that a lost disk does not hide where people are.
func (s *Service) Cards(ctx context.Context, devices ...storage.Device) ([]Card, error) {
	cards, keys := make([]Card, len(devices)), make([]string, len(devices))
	var missing []string
	for i, d := range devices {
		p, err := s.pointer(ctx, d, history.CardDocument)
		if err == nil && p.Value != nil {
			cards[i].Keys, err = ParseObject(nil, p.Value)
		}
		if err != nil {
			return nil, err
		}
		keys[i] = p.Blob
		cards[i].Photo = s.faces.get(p.Blob)
		if p.Blob != "" && cards[i].Photo == nil {
			missing = append(missing, p.Blob)
		}
	}
	if len(missing) == 0 {
		return cards, nil
	}
	photos, _ := blob.GetBatch(ctx, s.files.Blobs, missing, int64(len(missing))*MaxMessage)
	for i, key := range keys {
		if photo := photos[key]; photo != nil {
			cards[i].Photo = photo
			s.faces.put(key, photo)
		}
	}
	return cards, nil
}

// faces caches photos by their blob keys, which name their content.
type faces struct {
	mu     sync.Mutex
	photos map[string][]byte
	size   int
}

func (f *faces) get(key string) []byte {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.photos[key]
}

func (f *faces) put(key string, photo []byte) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.size += len(photo)
	if f.photos == nil || f.size > maxCachedFaces {
		f.photos = map[string][]byte{}
		f.size = len(photo)
	}
	f.photos[key] = photo
}
