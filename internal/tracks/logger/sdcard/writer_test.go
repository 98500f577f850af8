package sdcard

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

func TestStartup(t *testing.T) {
	const whole, torn = header + row, header + "2025-06-15T14:23:07Z,47.2"
	for _, tc := range []struct {
		name          string
		before        files
		file, content string
	}{
		{"T1 fresh start creates file", nil, "track.csv", header},
		{"T2 append to clean file", files{"track.csv": whole}, "track.csv", whole},
		{"T3 dirty flag triggers rotation", files{"track.csv": whole, "_dirty": ""}, "track_1.csv", header},
		{"T4 incomplete line triggers rotation", files{"track.csv": torn}, "track_1.csv", header},
		{"T5 sequential rotation", files{"track.csv": whole, "track_1.csv": whole, "_dirty": ""}, "track_2.csv", header},
		{"empty file gets the header", files{"track.csv": whole, "track_1.csv": ""}, "track_1.csv", header},
		{"marker alone", files{"_dirty": ""}, "track.csv", header},
		{"numbers with gaps", files{"track_2.csv": torn, "track_10.csv": whole}, "track_10.csv", whole},
		{"trailing NULs", files{"track.csv": whole + "\x00\x00"}, "track_1.csv", header},
		{"capitals", files{"TRACK_4.CSV": whole}, "TRACK_4.CSV", whole},
		{"other files", files{"track_01.csv": torn, "track_1000.csv": torn, "track_7.csv.bak": torn}, "track.csv", header},
		{"last number", files{"track_998.csv": torn}, "track_999.csv", header},
		{"clean last file", files{"track_999.csv": whole}, "track_999.csv", whole},
	} {
		t.Run(tc.name, func(t *testing.T) {
			c := newCard(tc.before)
			w := open(t, c)
			want := files{"_dirty": ""}
			maps.Copy(want, tc.before)
			want[tc.file] = tc.content
			if diff := cmp.Diff(want, c.files); diff != "" || w.Name() != tc.file {
				t.Fatalf("writing to %s\n%s", w.Name(), diff)
			}
			must(t, errors.Join(w.Write(knownFix()), w.Close()))
			want[tc.file] += row
			delete(want, "_dirty")
			if diff := cmp.Diff(want, c.files); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestT3NewNamesAreSyncedAroundTheOldMarkersRemoval(t *testing.T) {
	c := newCard(files{"track.csv": header, "_dirty": ""})
	open(t, c)
	if got := c.take(); got != "mount, names, open track_1.csv, syncnames, remove _dirty, write, open _dirty, close, syncnames" {
		t.Error(got)
	}
}

func TestRows(t *testing.T) {
	for _, tc := range []struct {
		name   string
		change func(*track.Position)
		want   string
	}{
		{"T6 write fix csv format", func(*track.Position) {}, row},
		{"T7 write fix missing altitude", func(p *track.Position) { p.Altitude = 0 }, "2025-06-15T14:23:07Z,47.285233,8.565265,52.30,,77.5,8,1.01,1\n"},
		{"T14 timestamp format", func(p *track.Position) { p.Time += 800 }, row},
		{"T15 coordinate precision", func(p *track.Position) { p.Lat, p.Lon, _ = track.Coordinates(47.2852333333, 8.5652654321) }, row},
		{"south and west round outwards too", func(p *track.Position) { *p = track.Position{Time: p.Time, Lat: -339999996, Lon: -1799999995} },
			"2025-06-15T14:23:07Z,-34.000000,-180.000000,,,,,,\n"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			c, p := newCard(nil), knownFix()
			tc.change(&p)
			must(t, open(t, c).Write(p))
			if got := c.files["track.csv"]; got != header+tc.want {
				t.Errorf("got %q, want %q", got, tc.want)
			}
		})
	}
}

// syncsWhileWriting counts the syncs during a row a second for so many seconds.
func syncsWhileWriting(t *testing.T, seconds int) (syncs int) {
	synctest.Test(t, func(t *testing.T) {
		c := newCard(nil)
		w := open(t, c)
		for range seconds {
			time.Sleep(time.Second)
			must(t, w.Write(knownFix()))
		}
		synctest.Wait()
		syncs = strings.Count(c.take()+",", " sync,")
	})
	return syncs
}

func TestT8SyncAfterInterval(t *testing.T) {
	if six, minute := syncsWhileWriting(t, 6), syncsWhileWriting(t, 61); six != 1 || minute != 12 {
		t.Errorf("%d syncs in 6 s and %d in 61 s, want 1 and 12", six, minute)
	}
}

func TestT9NoSyncBeforeInterval(t *testing.T) {
	if n := syncsWhileWriting(t, 3); n != 0 {
		t.Errorf("%d syncs in 3 s", n)
	}
}

func TestLastRowIsSyncedAndAnIdleCardIsLeftAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCard(files{"track.csv": header})
		w := open(t, c)
		c.take()
		must(t, w.Write(knownFix()))
		time.Sleep(5 * time.Second)
		synctest.Wait()
		if got := c.take(); got != "write, sync" {
			t.Errorf("within 5 s: %s", got)
		}
		time.Sleep(time.Hour)
		must(t, w.Write(knownFix()))
		if got := c.take(); got != "write, sync" {
			t.Errorf("after an idle hour: %s", got)
		}
	})
}

func TestT10ShutdownSequence(t *testing.T) {
	c := newCard(nil)
	w := open(t, c)
	c.take()
	must(t, errors.Join(w.Close(), w.Close()))
	if got := c.take(); got != "sync, close, remove _dirty, unmount" {
		t.Error(got)
	}
}

func TestT11WriteAfterShutdown(t *testing.T) {
	w := open(t, newCard(nil))
	must(t, w.Close())
	if err := w.Write(knownFix()); !errors.Is(err, ErrWrite) {
		t.Errorf("got %v", err)
	}
}

func TestT12MaxFilesError(t *testing.T) {
	before := files{"_dirty": ""}
	for n := 1; n <= 999; n++ {
		before[fmt.Sprintf("track_%d.csv", n)] = header
	}
	c := newCard(before)
	if _, err := Open(c, nil); !errors.Is(err, ErrTooManyFiles) || c.take() != "mount, names, unmount" {
		t.Errorf("got %v, or the card was touched", err)
	}
}

func TestT13HeaderContentInARealFolder(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "card")
	w := open(t, Dir(path))
	if got, err := os.ReadFile(filepath.Join(path, "track.csv")); string(got) != header {
		t.Errorf("got %q, %v", got, err)
	}
	if runtime.GOOS != "windows" {
		if _, err := Open(Dir(path), nil); !errors.Is(err, ErrMount) || !strings.Contains(err.Error(), "another logger") {
			t.Errorf("a second logger got %v", err)
		}
	}
	must(t, w.Close())
	if name := open(t, Dir(path)).Name(); name != "track.csv" {
		t.Errorf("after a clean stop it writes to %s", name)
	}
}

func TestEachFailureHasItsCode(t *testing.T) {
	for call, want := range map[string]Code{
		"mount": ErrMount, "names": ErrMount, "unmount": ErrMount, "open track.csv": ErrOpen, "open _dirty": ErrOpen, "read": ErrOpen,
		"write": ErrWrite, "close": ErrWrite, "remove _dirty": ErrWrite, "sync": ErrSync, "syncnames": ErrSync,
	} {
		c := newCard(files{"track.csv": header})
		c.fail[call] = syscall.EIO
		w, err := Open(c, func() {})
		if err == nil {
			err = errors.Join(w.Write(knownFix()), w.Close())
		}
		if !errors.Is(err, want) || !errors.Is(err, syscall.EIO) {
			t.Errorf("%s: got %v, want %s", call, err, want)
		}
	}
}

func TestFailedIdleSyncIsReportedAndKeepsTheMarker(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, failed := newCard(nil), make(chan struct{})
		c.fail["sync"] = syscall.EIO
		w, err := Open(c, func() { close(failed) })
		must(t, err)
		<-failed
		delete(c.fail, "sync") // a later success proves nothing about the lost rows
		if write, closing := w.Write(knownFix()), w.Close(); !errors.Is(write, ErrSync) || !errors.Is(closing, ErrSync) {
			t.Errorf("got %v and %v", write, closing)
		}
		if _, kept := c.files["_dirty"]; !kept {
			t.Error("the marker is gone")
		}
	})
}

func TestFullCardKeepsWholeRows(t *testing.T) {
	c := newCard(nil)
	c.room = len(header+row) + 30
	w := open(t, c)
	must(t, w.Write(knownFix()))
	if err := w.Write(knownFix()); !errors.Is(err, ErrFull) {
		t.Errorf("got %v", err)
	}
	must(t, w.Close())
	if diff := cmp.Diff(files{"track.csv": header + row}, c.files); diff != "" {
		t.Error(diff)
	}
}

func TestRestartsOnAFullCardUseOneFileNumber(t *testing.T) {
	c := newCard(files{"track.csv": header, "_dirty": ""})
	for range 3 {
		c.room = 10
		if _, err := Open(c, func() {}); !errors.Is(err, ErrFull) {
			t.Errorf("got %v", err)
		}
	}
	if diff := cmp.Diff(files{"track.csv": header, "track_1.csv": ""}, c.files); diff != "" {
		t.Error(diff)
	}
}
