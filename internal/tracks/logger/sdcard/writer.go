// Package sdcard writes a GPS logger's files so that a power cut costs at most
// the last few seconds, and decides which fixes deserve a row.
package sdcard

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/csvfile"
)

const (
	// SyncInterval is the longest that a row waits to be synced. Syncing more
	// often would wear the card.
	SyncInterval = 5 * time.Second
	// MaxFileNumber is the number of the last file, track_999.csv.
	MaxFileNumber = 999

	markerName = "_dirty"
)

// FAT ignores letter case, and firmware without long names writes capitals.
var trackName = regexp.MustCompile(`(?i)^track(?:_([1-9][0-9]{0,2}))?\.csv$`)

// Writer appends rows to the newest file of a card.
type Writer struct {
	fs     FS
	name   string
	failed func()

	mu      sync.Mutex
	file    File // nil after Close
	size    int64
	marked  bool
	row     []byte
	synced  time.Time
	timer   *time.Timer // set while something is unsynced
	syncErr error       // final: the system may have dropped what it could not sync
}

// Open continues the newest file, or starts the next one if the last run did
// not end cleanly. If a sync fails, also between two writes, failed is called
// once, and Close returns the reason. failed must not use the Writer.
func Open(fsys FS, failed func()) (*Writer, error) {
	if err := fsys.Mount(); err != nil {
		return nil, ErrMount.wrap(err)
	}
	w := &Writer{fs: fsys, failed: failed, synced: time.Now()}
	marker, err := w.chooseFile()
	if err != nil {
		fsys.Unmount()
		return nil, err
	}
	w.mu.Lock()
	err = w.begin(marker)
	w.mu.Unlock()
	if err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// chooseFile opens the file to write to, and returns the name of the marker
// that the last run left, if any.
func (w *Writer) chooseFile() (marker string, err error) {
	names, err := w.fs.Names()
	if err != nil {
		return "", ErrMount.wrap(err)
	}
	newest, number := "", -1
	for _, name := range names {
		if strings.EqualFold(name, markerName) {
			marker = name
		} else if match := trackName.FindStringSubmatch(name); match != nil {
			if n, _ := strconv.Atoi(match[1]); n >= number { // track.csv is 0
				newest, number = name, n
			}
		}
	}
	if newest == "" {
		return marker, w.open("track.csv")
	}
	if marker == "" {
		if err := w.open(newest); err != nil || w.size == 0 {
			return "", err
		}
		var last [1]byte
		n, err := w.file.ReadAt(last[:], w.size-1)
		if last[0] == '\n' {
			return "", nil
		}
		w.file.Close()
		if n == 0 {
			return "", ErrOpen.wrap(err)
		}
	}
	if number == MaxFileNumber {
		return "", ErrTooManyFiles.wrap(fmt.Errorf("no file can follow %s; import the card's files and then delete them", newest))
	}
	return marker, w.open(fmt.Sprintf("track_%d.csv", number+1))
}

func (w *Writer) open(name string) (err error) {
	w.name = name
	w.file, w.size, err = w.fs.Open(name)
	return ErrOpen.wrap(err)
}

// begin readies the open file for rows. The old marker goes before the header
// is tried, so that restarts on a full card do not use up the file numbers.
func (w *Writer) begin(oldMarker string) error {
	if oldMarker != "" {
		// Sync the new file's name first: without it, the damaged file would look clean.
		if err := w.fs.SyncNames(); err != nil {
			return ErrSync.wrap(err)
		}
		if err := w.fs.Remove(oldMarker); err != nil {
			return ErrWrite.wrap(err)
		}
	}
	if w.size == 0 {
		if err := w.append([]byte(csvfile.LoggerHeader + "\n")); err != nil {
			return err
		}
	}
	marker, _, err := w.fs.Open(markerName)
	if err != nil {
		return ErrOpen.wrap(err)
	}
	w.marked = true
	if err := marker.Close(); err != nil {
		return ErrWrite.wrap(err)
	}
	return ErrSync.wrap(w.fs.SyncNames())
}

// Name returns the name of the file being written.
func (w *Writer) Name() string { return w.name }

// Write appends a row, with the time cut to its second and the place rounded
// to six decimals. A row that does not fit leaves nothing of itself behind.
func (w *Writer) Write(p track.Position) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.file == nil {
		return ErrWrite.wrap(errors.New("the logger has shut down"))
	}
	if w.syncErr != nil {
		return w.syncErr
	}
	p.Time -= p.Time % 1000
	p.Lat = sixDecimals(p.Lat)
	p.Lon = sixDecimals(p.Lon)
	w.row = csvfile.AppendLoggerRow(w.row[:0], &p)
	return w.append(w.row)
}

func sixDecimals(degreesE7 int32) int32 {
	if degreesE7 < 0 {
		return -sixDecimals(-degreesE7)
	}
	return (degreesE7 + 5) / 10 * 10
}

func (w *Writer) append(line []byte) error {
	if _, err := w.file.WriteAt(line, w.size); err != nil {
		// If this fails too, the missing line feed makes the next run start a new file.
		w.file.Truncate(w.size)
		return ErrWrite.wrap(err)
	}
	w.size += int64(len(line))
	wait := SyncInterval - time.Since(w.synced)
	if wait <= 0 {
		return w.sync()
	}
	if w.timer == nil {
		var timer *time.Timer
		timer = time.AfterFunc(wait, func() {
			w.mu.Lock()
			defer w.mu.Unlock()
			if w.timer == timer { // or else a write or Close synced first
				w.sync()
			}
		})
		w.timer = timer
	}
	return nil
}

func (w *Writer) sync() error {
	if w.timer != nil {
		w.timer.Stop()
		w.timer = nil
	}
	if w.syncErr == nil {
		w.synced = time.Now()
		w.syncErr = ErrSync.wrap(w.file.Sync())
		if w.syncErr != nil {
			w.failed()
		}
	}
	return w.syncErr
}

// Close syncs and closes the file, removes the marker and unmounts. The marker
// stays unless all that was written is known to be on the card.
func (w *Writer) Close() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.file == nil {
		return nil
	}
	err := cmp.Or(w.sync(), ErrWrite.wrap(w.file.Close()))
	w.file = nil
	if err == nil && w.marked {
		err = ErrWrite.wrap(w.fs.Remove(markerName))
	}
	return cmp.Or(err, ErrMount.wrap(w.fs.Unmount()))
}
