package storage

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/storage/scratch"
)

const (
	// upgradeCopyLife is how long the copy from before an upgrade is kept at most.
	upgradeCopyLife = 30 * 24 * time.Hour
	// excusedCounter counts the marks for a scrub that are no reason to remove such a copy.
	excusedCounter = "scrubs excused"
)

var upgradeCopySuffix = regexp.MustCompile(`^\.v\d+\.bak$`)

func (s *sqlite) keepCopy(ctx context.Context, from *bun.DB, version int) (string, error) {
	folder, err := scratch.New(filepath.Dir(s.path), scratch.Upgrade)
	if err != nil {
		return "", unavailable(err)
	}
	defer folder.Remove()
	f, err := os.CreateTemp(folder.Path, "")
	if err != nil {
		return "", unavailable(err)
	}
	_, err = from.ExecContext(ctx, `VACUUM INTO ?`, f.Name())
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return "", fmt.Errorf("copying the database before its upgrade: %w", err)
	}
	path := fmt.Sprintf("%s.v%d.bak", s.path, version)
	return path, os.Rename(f.Name(), path)
}

// ExcuseDeletion says that nobody asked for one deletion that has just ended.
func (db *DB) ExcuseDeletion(ctx context.Context) error {
	return db.Write(ctx, excusedCounter, func(ctx context.Context, tx *Tx) error {
		_, err := tx.NextIDs(ctx, excusedCounter, 1)
		return err
	})
}

// excuseAllDeletions is for an upgrade, whose copy holds nothing that was deleted before it.
func (tx *Tx) excuseAllDeletions(ctx context.Context) error {
	asked, err := askedDeletions(ctx, tx)
	if err == nil && asked != 0 {
		_, err = tx.NextIDs(ctx, excusedCounter, int(asked))
	}
	return err
}

func askedDeletions(ctx context.Context, q bun.IDB) (int64, error) {
	marked, err := counter(ctx, q, scrubCounter)
	if err != nil {
		return 0, err
	}
	excused, err := counter(ctx, q, excusedCounter)
	return marked - excused, err
}

// RemoveUpgradeCopies removes the copies from before upgrades that are 30 days
// old, or that hold what someone has deleted since. It returns their paths.
func (db *DB) RemoveUpgradeCopies(ctx context.Context, now time.Time) (removed []string, err error) {
	s, ok := db.dialect.(*sqlite)
	if !ok {
		return nil, nil
	}
	asked, err := askedDeletions(ctx, db.readers)
	if err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(filepath.Dir(s.path))
	for _, entry := range entries {
		suffix, ok := strings.CutPrefix(entry.Name(), filepath.Base(s.path))
		if !ok || !upgradeCopySuffix.MatchString(suffix) {
			continue
		}
		info, err := entry.Info()
		if err != nil || asked <= 0 && now.Sub(info.ModTime()) < upgradeCopyLife {
			continue
		}
		if err := os.Remove(s.path + suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return removed, err
		}
		removed = append(removed, s.path+suffix)
	}
	return removed, err
}
