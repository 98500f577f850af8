package storage_test

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/migrations"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

// later returns the program's migrations followed by one more.
func later(t *testing.T, sql string) fs.FS {
	fsys := fstest.MapFS{}
	files, _ := fs.Glob(migrations.FS, "*/*.sql")
	for _, file := range files {
		text, err := fs.ReadFile(migrations.FS, file)
		if err != nil {
			t.Fatal(err)
		}
		fsys[file] = &fstest.MapFile{Data: text}
	}
	fsys["sqlite/0099_notes.sql"], fsys["postgres/0099_notes.sql"] = &fstest.MapFile{Data: []byte(sql)}, &fstest.MapFile{Data: []byte(sql)}
	return fsys
}

const addNotes = "ALTER TABLE devices ADD COLUMN note TEXT;\n"

// seeded returns a closed database with one position, made with these migrations.
func seeded(t *testing.T, fsys fs.FS) storage.Options {
	o := storagetest.Options(t)
	o.Migrations = fsys
	db, err := storage.Open(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	if db.Upgrade.From != 0 || db.Upgrade.To == 0 {
		t.Errorf("a new database reports %+v", db.Upgrade)
	}
	add(t, db, 0, at(1, 1))
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	return o
}

func TestOlderSchemaIsCopiedAndUpgraded(t *testing.T) {
	o := seeded(t, nil)
	o.Migrations = later(t, addNotes)
	db := storagetest.Reopen(t, o)
	if _, err := db.Read().Exec(`SELECT note FROM devices`); err != nil || db.Upgrade.To != 99 || len(all(t, db)) != 1 {
		t.Fatalf("after the upgrade %+v: %v, %v", db.Upgrade, all(t, db), err)
	}
	if testbed.OnPostgres() {
		return
	}
	old := storagetest.Reopen(t, storage.Options{Path: db.Upgrade.Copy, NoUpgrade: true})
	if len(all(t, old)) != 1 {
		t.Error("the copy lacks the position")
	}
}

func TestRefusalsLeaveTheDatabaseUntouched(t *testing.T) {
	for name, c := range map[string]struct {
		made, opened fs.FS
		noUpgrade    bool
		code         fault.Code
		says         string
	}{
		"upgrade off":  {nil, later(t, addNotes), true, fault.UpdateRequired, "wavetrail migrate"},
		"newer":        {later(t, addNotes), nil, false, fault.Conflict, "newer"},
		"changed hash": {later(t, addNotes), later(t, addNotes+"-- edited"), false, fault.Corrupt, "0099_notes.sql"},
	} {
		t.Run(name, func(t *testing.T) {
			made := seeded(t, c.made)
			before, _ := os.ReadFile(made.Path)
			o := made
			o.Migrations, o.NoUpgrade = c.opened, c.noUpgrade
			if _, err := storage.Open(t.Context(), o); !errors.Is(err, c.code) || !strings.Contains(err.Error(), c.says) {
				t.Errorf("got %v; want %s naming %q", err, c.code, c.says)
			}
			if after, _ := os.ReadFile(made.Path); !bytes.Equal(before, after) {
				t.Error("the file changed")
			}
			if db := storagetest.Reopen(t, made); len(all(t, db)) != 1 || db.Upgrade.From != db.Upgrade.To {
				t.Errorf("it no longer opens as it was: %+v", db.Upgrade)
			}
		})
	}
}

func TestFailedUpgradeRollsBack(t *testing.T) {
	o := seeded(t, nil)
	broken := o
	broken.Migrations = later(t, "DELETE FROM positions; SELECT nonsense;")
	if _, err := storage.Open(t.Context(), broken); err == nil || !strings.Contains(err.Error(), "0099_notes.sql") {
		t.Errorf("got %v; want the migration named", err)
	}
	if len(all(t, storagetest.Reopen(t, o))) != 1 {
		t.Error("half of the migration stayed")
	}
}

func TestLineEndsDoNotChangeTheHash(t *testing.T) {
	o := seeded(t, later(t, addNotes))
	o.Migrations = later(t, strings.ReplaceAll(addNotes, "\n", "\r\n"))
	if len(all(t, storagetest.Reopen(t, o))) != 1 {
		t.Error("the position is gone")
	}
}

func TestProcessesCanStartTogether(t *testing.T) {
	o := storagetest.Options(t)
	var group sync.WaitGroup
	for range 6 {
		group.Go(func() {
			db, err := storage.Open(t.Context(), o)
			if err == nil {
				err = errors.Join(db.Ready(t.Context()), db.Close())
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
}

func TestOtherFilesAreRefused(t *testing.T) {
	const text = "this is a letter, not a database, and long enough to have a header"
	path := testbed.WriteFile(t, t.TempDir(), "letter.db", text)
	if _, err := storage.Open(t.Context(), storage.Options{Path: path}); !errors.Is(err, fault.Corrupt) {
		t.Errorf("got %v", err)
	}
	if after, _ := os.ReadFile(path); string(after) != text {
		t.Error("the file changed")
	}
	if _, err := storage.Open(t.Context(), storage.Options{Path: filepath.Join(path, "below.db")}); !errors.Is(err, fault.Unavailable) {
		t.Errorf("a folder that cannot be made gave %v", err)
	}
}

func TestSQLiteIsSetUpForDurability(t *testing.T) {
	path := filepath.Join(t.TempDir(), "odd name?#%20", "wavetrail.db")
	db := storagetest.Reopen(t, storage.Options{Path: path})
	var journal string
	var synchronous, lax int
	write(t, db, func(tx *storage.Tx) error {
		return tx.QueryRowContext(t.Context(), `SELECT journal_mode, synchronous,
			(SELECT COUNT(*) FROM pragma_table_list WHERE schema = 'main' AND NOT strict AND name NOT LIKE 'sqlite%')
			FROM pragma_journal_mode, pragma_synchronous`).Scan(&journal, &synchronous, &lax)
	})
	if journal != "wal" || synchronous != 2 || lax != 0 {
		t.Errorf("journal %s, synchronous %d, %d tables not STRICT", journal, synchronous, lax)
	}
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the file is %v, %v; want it private", info, err)
	}
}

func TestBothDatabasesHaveTheSameColumns(t *testing.T) {
	columns := func(o storage.Options, query string) string {
		var names []string
		if err := storagetest.Reopen(t, o).Read().NewRaw(query).Scan(t.Context(), &names); err != nil {
			t.Fatal(err)
		}
		return strings.Join(names, "\n")
	}
	sqlite := columns(storage.Options{Path: filepath.Join(t.TempDir(), "db")},
		`SELECT t.name || '.' || c.name FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table' ORDER BY 1`)
	postgres := columns(storage.Options{URL: testbed.Database(t)},
		`SELECT (table_name || '.' || column_name) COLLATE "C" FROM information_schema.columns WHERE table_schema = current_schema() ORDER BY 1`)
	if sqlite != postgres {
		t.Errorf("SQLite has\n%s\n\nPostgreSQL has\n%s", sqlite, postgres)
	}
}
