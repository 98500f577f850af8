package storage

import (
	"context"

	"github.com/uptrace/bun"
)

// Job is a change to a user's history that takes several transactions. Its row
// lasts until the change is whole. Writes to it have its user's scope.
type Job struct {
	bun.BaseModel `bun:"table:jobs"`

	ID       int64  `bun:",pk"`
	User     string `bun:"user_name"`
	Kind     string
	DeviceID int64 `bun:",nullzero"`
	TargetID int64 `bun:",nullzero"` // the device that positions go to
	ImportID int64 `bun:",nullzero"`
	From     int64 `bun:"from_ms,nullzero"` // the range to delete
	To       int64 `bun:"to_ms,nullzero"`
	Revision int64 `bun:",nullzero"` // of the last claim that a repair has done
}

// AddJob stores a job after those that there are.
func (tx *Tx) AddJob(ctx context.Context, job Job) (err error) {
	if job.ID, err = tx.NextIDs(ctx, "jobs", 1); err != nil {
		return err
	}
	_, err = tx.NewInsert().Model(&job).Returning("NULL").Exec(ctx)
	return err
}

// SaveJob stores a job's progress.
func (tx *Tx) SaveJob(ctx context.Context, job Job) error {
	_, err := tx.NewUpdate().Model(&job).WherePK().Exec(ctx)
	return err
}

// EndJob forgets a job.
func (tx *Tx) EndJob(ctx context.Context, job Job) error {
	_, err := tx.NewDelete().Model(&job).WherePK().Exec(ctx)
	return err
}

// Jobs returns the unfinished jobs of a user, or with "" of all, oldest first.
func (db *DB) Jobs(ctx context.Context, user string) (jobs []Job, err error) {
	query := db.readers.NewSelect().Model(&jobs).Order("id")
	if user != "" {
		query = query.Where("user_name = ?", user)
	}
	err = query.Scan(ctx)
	return jobs, Classify(err)
}
