package storage

import (
	"context"
	"errors"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// scrubDue is the key of a pointer that exists from a deletion until Scrub has followed it.
const scrubDue = LocalPrefix + "scrub-due"

// MarkForScrub notes that this write deletes something private.
func (tx *Tx) MarkForScrub(ctx context.Context) error {
	version, err := tx.NextIDs(ctx, "scrubs", 1)
	if err != nil {
		return err
	}
	return tx.putPointer(ctx, pointer.Pointer{Key: scrubDue, Version: version})
}

// Scrub removes what the database's files still hold of marked deletions. It
// gives fault.Retryable while a long read, such as a backup, still needs that.
func (db *DB) Scrub(ctx context.Context) error {
	due, err := db.Pointers().Get(ctx, scrubDue)
	if errors.Is(err, fault.NotFound) {
		return nil
	} else if err != nil {
		return err
	}
	if err := db.dialect.scrub(ctx); err != nil {
		return Classify(err)
	}
	err = db.Pointers().CompareAndDelete(ctx, scrubDue, due.Version)
	if errors.Is(err, fault.NotFound) || errors.Is(err, fault.PreconditionFailed) {
		return nil // another deletion came meanwhile, and is scrubbed by whoever made it
	}
	return err
}
