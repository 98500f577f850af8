// Package storagetest gives tests a real, empty database: SQLite, or
// PostgreSQL when WAVETRAIL_TEST_DB=postgres.
package storagetest

import (
	"path/filepath"
	"testing"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/storage"
)

// Options returns where a new database for this test is.
func Options(t testing.TB) storage.Options {
	t.Helper()
	if testbed.OnPostgres() {
		return storage.Options{URL: testbed.Database(t)}
	}
	return storage.Options{Path: filepath.Join(t.TempDir(), "wavetrail.db")}
}

// Open returns a new database that is closed when the test ends.
func Open(t testing.TB) *storage.DB {
	t.Helper()
	return Reopen(t, Options(t))
}

// Reopen opens the database at o, as another process would.
func Reopen(t testing.TB, o storage.Options) *storage.DB {
	t.Helper()
	db, err := storage.Open(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	})
	return db
}

// Of opens the database of a data folder that the program under test uses.
func Of(t testing.TB, data string) *storage.DB {
	t.Helper()
	if testbed.OnPostgres() {
		return Reopen(t, storage.Options{URL: testbed.DatabaseFor(t, data)})
	}
	return Reopen(t, storage.Options{Path: filepath.Join(data, "wavetrail.db")})
}
