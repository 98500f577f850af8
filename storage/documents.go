package storage

import (
	"context"
	"errors"
	"fmt"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// DocumentPrefix starts the pointer keys of all devices' documents.
const DocumentPrefix = "device/"

// ImportOptions is the document that remembers how a device's files are read.
const ImportOptions = "import-options"

// RegionsDocument holds a phone's OwnTracks regions, as a message of _type "waypoints".
const RegionsDocument = "regions"

// Key returns the pointer key of one of the device's documents, such as its
// card. They are deleted with it.
func (d Device) Key(document string) string {
	return fmt.Sprintf("%s%d/%s", DocumentPrefix, d.ID, document)
}

// Document returns one of a device's documents, or fault.NotFound.
func (db *DB) Document(ctx context.Context, user, device, document string) ([]byte, error) {
	d, err := db.Device(ctx, user, device)
	if err != nil {
		return nil, err
	}
	p, err := db.Pointers().Get(ctx, d.Key(document))
	return p.Value, err
}

// SetDocument replaces one of a device's documents, which may name a blob,
// creating the device if need be.
func (db *DB) SetDocument(ctx context.Context, user, device, document string, value []byte, blob string) error {
	return db.Write(ctx, UserScope(user), func(ctx context.Context, tx *Tx) error {
		d, err := tx.EnsureDevice(ctx, user, device)
		if err != nil {
			return err
		}
		current, err := tx.Pointer(ctx, d.Key(document))
		if err == nil || errors.Is(err, fault.NotFound) {
			_, err = tx.SetPointer(ctx, current.Version, pointer.Pointer{Key: d.Key(document), Value: value, Blob: blob})
		}
		return err
	})
}
