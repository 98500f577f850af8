package sdcard

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	header = "timestamp,latitude,longitude,speed_kmh,altitude_m,course_deg,satellites,hdop,fix_quality\n"
	row    = "2025-06-15T14:23:07Z,47.285233,8.565265,52.30,499.6,77.5,8,1.01,1\n"
)

func knownFix() track.Position {
	return track.Position{
		Time: time.Date(2025, 6, 15, 14, 23, 7, 0, time.UTC).UnixMilli(), Lat: 472852330, Lon: 85652650,
		Speed: track.Measured(52.3), Altitude: track.Measured(499.6), Course: track.Measured(77.5),
		Satellites: track.Whole(8), HDOP: track.Measured(1.01), FixQuality: track.Whole(1),
	}
}

type files = map[string]string

// card is an FS in memory that records its calls and fails on demand.
type card struct {
	mu    sync.Mutex
	files files
	calls []string
	fail  map[string]error // by call
	room  int              // bytes that can still be written
	// unpowered makes it ignore every change once room runs out.
	unpowered bool
}

func newCard(content files) *card {
	c := &card{files: files{}, fail: map[string]error{}, room: 1 << 30}
	maps.Copy(c.files, content)
	return c
}

func (c *card) call(name string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.calls = append(c.calls, name)
	if c.unpowered && c.room == 0 {
		return syscall.EIO
	}
	return c.fail[name]
}

// take returns the calls since the last take.
func (c *card) take() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	calls := strings.Join(c.calls, ", ")
	c.calls = nil
	return calls
}

func (c *card) Mount() error     { return c.call("mount") }
func (c *card) Unmount() error   { return c.call("unmount") }
func (c *card) SyncNames() error { return c.call("syncnames") }

func (c *card) Names() ([]string, error) { return slices.Sorted(maps.Keys(c.files)), c.call("names") }

func (c *card) Open(name string) (File, int64, error) {
	if err := c.call("open " + name); err != nil {
		return nil, 0, err
	}
	c.files[name] += ""
	return cardFile{c, name}, int64(len(c.files[name])), nil
}

func (c *card) Remove(name string) error {
	err := c.call("remove " + name)
	if err == nil {
		delete(c.files, name)
	}
	return err
}

type cardFile struct {
	*card
	name string
}

func (f cardFile) Sync() error  { return f.call("sync") }
func (f cardFile) Close() error { return f.call("close") }

func (f cardFile) ReadAt(p []byte, at int64) (int, error) {
	if err := f.call("read"); err != nil {
		return 0, err
	}
	return bytes.NewReader([]byte(f.files[f.name])).ReadAt(p, at)
}

func (f cardFile) WriteAt(p []byte, at int64) (int, error) {
	if err := f.call("write"); err != nil {
		return 0, err
	}
	n := min(len(p), f.room)
	f.room -= n
	f.files[f.name] = f.files[f.name][:at] + string(p[:n])
	if n < len(p) {
		return n, syscall.ENOSPC
	}
	return n, nil
}

func (f cardFile) Truncate(size int64) error {
	err := f.call("truncate")
	if err == nil {
		f.files[f.name] = f.files[f.name][:size]
	}
	return err
}

func open(t *testing.T, fsys FS) *Writer {
	t.Helper()
	w, err := Open(fsys, func() {})
	must(t, err)
	t.Cleanup(func() { w.Close() })
	return w
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
