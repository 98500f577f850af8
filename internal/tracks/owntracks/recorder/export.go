package recorder

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/history"
	"github.com/wavetrail/wavetrail/internal/tracks/owntracks"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/messages"
)

// folderOf folds a device's names. Of several that fold together, all but the oldest get their id added.
func folderOf(d storage.Device, all []storage.Device) folder {
	fold := func(d storage.Device) folder { return folder{owntracks.Fold(d.User), owntracks.Fold(d.Name)} }
	f := fold(d)
	if slices.ContainsFunc(all, func(other storage.Device) bool { return other.ID < d.ID && fold(other) == f }) {
		f.device += "-" + strconv.FormatInt(d.ID, 10)
	}
	return f
}

// tree is a store that is being written. Only its owner can read it.
type tree string

func (t tree) open(name string, flags int) (*os.File, error) {
	name = filepath.Join(string(t), name)
	if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return nil, err
	}
	return os.OpenFile(name, os.O_CREATE|os.O_RDWR|flags, 0o600)
}

// replace writes a whole file, so that no reader sees half of it. With no content it does nothing.
func (t tree) replace(name string, content []byte) error {
	if len(content) == 0 {
		return nil
	}
	f, err := t.open(name+"."+strconv.Itoa(os.Getpid()), os.O_TRUNC)
	if err != nil {
		return err
	}
	_, err = f.Write(content)
	err = errors.Join(err, f.Close())
	if err == nil {
		err = os.Rename(f.Name(), filepath.Join(string(t), name))
	}
	if err != nil {
		os.Remove(f.Name())
	}
	return err
}

// logs appends lines to one device's monthly files.
type logs struct {
	tree   tree
	folder folder
	month  string
	file   *os.File
	out    *bufio.Writer
	line   []byte
}

func (l *logs) append(ms int64, tag string, payload func([]byte) []byte) error {
	l.line = time.UnixMilli(ms).UTC().AppendFormat(l.line[:0], time.RFC3339)
	if month := l.line[:len("2006-01")]; string(month) != l.month {
		if err := l.open(string(month)); err != nil {
			return err
		}
	}
	l.line = append(payload(fmt.Appendf(l.line, "\t%-18s\t", tag)), '\n')
	// Whole lines in each write, as several servers may append to one mirror.
	if len(l.line) > l.out.Available() {
		if err := l.out.Flush(); err != nil {
			return err
		}
	}
	_, err := l.out.Write(l.line)
	return err
}

func (l *logs) position(p *track.Position) error {
	return l.append(p.Time, owntracks.BaseTag, func(dst []byte) []byte { return owntracks.AppendLocation(dst, p) })
}

func (l *logs) open(month string) (err error) {
	if err := l.close(); err != nil {
		return err
	}
	l.file, err = l.tree.open(path.Join(l.folder.dir("rec"), month+".rec"), os.O_APPEND)
	if err != nil {
		return err
	}
	l.month = month
	l.out = bufio.NewWriterSize(l.file, 64<<10)
	// A line that a crash cut short must not spoil the next.
	end := []byte{'\n'}
	info, err := l.file.Stat()
	if err == nil && info.Size() > 0 {
		_, err = l.file.ReadAt(end, info.Size()-1)
	}
	if err == nil && end[0] != '\n' {
		err = l.out.WriteByte('\n')
	}
	return err
}

func (l *logs) close() error {
	if l.file == nil {
		return nil
	}
	err := errors.Join(l.out.Flush(), l.file.Close())
	l.file, l.month = nil, ""
	return err
}

func (s *Store) writeLast(ctx context.Context, t tree, f folder, d storage.Device, before int64) error {
	p, found, err := s.DB.Last(ctx, d.ID, min(before, track.Horizon(time.Now())))
	if err != nil || !found {
		return err
	}
	message := owntracks.Locate(f.user, f.device, &p).With("ghash", owntracks.Quote(native.Geohash(p.Lat, p.Lon, owntracks.GeohashLength)))
	return t.replace(f.file("last", ".json"), append(message.JSON(), '\n'))
}

// Export writes the devices, within a range, to a new store in dir, and returns
// how many positions that was. Friends and secrets go to dumps that ocat loads.
func (s *Store) Export(ctx context.Context, dir string, devices []storage.Device, span storage.Range) (count int64, err error) {
	if entries, err := os.ReadDir(dir); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return 0, err
	} else if len(entries) > 0 {
		return 0, fmt.Errorf("%s is not empty, and an export overwrites nothing; name a new folder", dir)
	}
	all, err := s.DB.Devices(ctx)
	if err != nil {
		return 0, err
	}
	t := tree(dir)
	var friends, keys []byte
	for _, d := range devices {
		f := folderOf(d, all)
		n, err := s.exportLogs(ctx, &logs{tree: t, folder: f}, d, span)
		count += n
		settings, failed := s.OwnTracks.Settings(ctx, d)
		err = errors.Join(err, failed, s.writeLast(ctx, t, f, d, span.To), s.exportState(ctx, t, f, d, settings))
		if err != nil {
			return count, err
		}
		for i, friend := range settings.Friends {
			user, device, _ := strings.Cut(friend, "/")
			settings.Friends[i] = folderOf(owntracks.Devices(all).Find(user, device), all).dir("")
		}
		if len(settings.Friends) > 0 {
			friends = fmt.Appendf(friends, "%s-%s [\"%s\"]\n", f.user, f.device, strings.Join(settings.Friends, `","`))
		}
		if settings.Secret != "" {
			keys = fmt.Appendf(keys, "%s-%s %s\n", f.user, f.device, settings.Secret)
		}
	}
	return count, errors.Join(t.replace("friends.txt", friends), t.replace("keys.txt", keys))
}

// exportLogs writes each month's other messages and then its positions, so
// that a reader who takes the last line for the newest is right.
func (s *Store) exportLogs(ctx context.Context, l *logs, d storage.Device, span storage.Range) (count int64, err error) {
	defer func() { err = errors.Join(err, l.close()) }()
	for m, err := range messages.Of(ctx, s.DB, d.ID, "", span) {
		if err == nil && m.Kind != "waypoints" && m.Kind != "dump" { // those have files of their own
			err = l.append(m.Time, m.Tag, func(dst []byte) []byte { return append(dst, m.Payload...) })
		}
		if err != nil {
			return 0, err
		}
	}
	for p, err := range s.DB.Positions(ctx, d.ID, span) {
		if err == nil {
			err = l.position(&p)
		}
		if err != nil {
			return count, err
		}
		count++
	}
	return count, nil
}

func (s *Store) exportState(ctx context.Context, t tree, f folder, d storage.Device, settings owntracks.Settings) error {
	for document, name := range map[string]string{
		history.ExtraDocument:           path.Join(f.dir("last"), "extra.json"),
		storage.RegionsDocument:         f.file("waypoints", ".otrw"),
		owntracks.ConfigurationDocument: f.file("config", ".otrc"),
	} {
		content, err := s.OwnTracks.Document(ctx, d, document)
		err = errors.Join(err, t.replace(name, content))
		if err != nil {
			return err
		}
	}
	if len(settings.Reply) > 0 {
		content, err := json.Marshal(settings.Reply)
		err = errors.Join(err, t.replace(path.Join(f.dir("last"), "http.json"), content))
		if err != nil {
			return err
		}
	}
	cards, err := s.OwnTracks.Cards(ctx, d)
	if err != nil || len(cards[0].Object()) == 0 {
		return err
	}
	card := owntracks.Object{}.With("_type", owntracks.Quote("card")).Merge(cards[0].Object())
	return errors.Join(t.replace(f.file("cards", ".json"), card.JSON()), t.replace(f.file("photos", ".png"), cards[0].Photo))
}
