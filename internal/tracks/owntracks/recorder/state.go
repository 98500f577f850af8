package recorder

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/history"
	"github.com/wavetrail/wavetrail/internal/tracks/owntracks"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/jsonfile"
	"github.com/wavetrail/wavetrail/storage"
)

// read returns a JSON file of the store, or nil if it is absent or, which is reported, unusable.
func (im *Import) read(name string) []byte {
	file, err := im.tree.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	var text []byte
	if err == nil {
		defer file.Close()
		text, err = io.ReadAll(io.LimitReader(file, owntracks.MaxMessage+1))
	}
	if len(text) > owntracks.MaxMessage {
		err = fmt.Errorf("the file is over the limit of %d bytes", owntracks.MaxMessage)
	} else if err == nil && !json.Valid(text) {
		err = errors.New("the file is not JSON")
	}
	if err != nil {
		im.skip(name, 1, err)
		return nil
	}
	return text
}

func (im *Import) object(name string) owntracks.Object {
	text := im.read(name)
	o, err := owntracks.ParseObject(owntracks.Object{}, text)
	if text != nil && err != nil {
		im.skip(name, 1, err)
	}
	return o
}

// once applies a file's content unless an earlier import has, so that
// importing again does not undo what a phone has sent since.
func (im *Import) once(ctx context.Context, d storage.Device, name string, content []byte, apply func() error) error {
	kind, _, _ := strings.Cut(name, "/")
	document, sum := "imported/"+kind+"/"+path.Base(name), sha256.Sum256(content)
	if before, err := im.OwnTracks.Document(ctx, d, document); err != nil || bytes.Equal(before, sum[:]) {
		return err
	}
	if err := apply(); errors.Is(err, fault.Invalid) || errors.Is(err, fault.TooLarge) {
		im.skip(name, 1, err)
		return nil
	} else if err != nil {
		return err
	}
	return im.DB.SetDocument(ctx, d.User, d.Name, document, sum[:], "")
}

// state imports all of a device but its logs.
func (im *Import) state(ctx context.Context, d storage.Device, f folder) error {
	failures := []error{im.last(ctx, d, f.file("last", ".json"))}
	document := func(document, name string, o owntracks.Object) {
		if o != nil {
			failures = append(failures, im.once(ctx, d, name, o.JSON(), func() error {
				return im.DB.SetDocument(ctx, d.User, d.Name, document, o.JSON(), "")
			}))
		}
	}
	name := path.Join(f.dir("last"), "extra.json")
	document(history.ExtraDocument, name, im.object(name))
	name = f.file("config", ".otrc")
	document(owntracks.ConfigurationDocument, name, im.object(name))
	regions, err := im.regions(f)
	document(storage.RegionsDocument, f.file("waypoints", ".otrw"), regions)

	name = f.file("cards", ".json")
	card := im.object(name)
	if card == nil {
		card = im.object(path.Join("cards", f.user, f.user+".json"))
	}
	if card != nil {
		failures = append(failures, im.once(ctx, d, name, card.JSON(), func() error { return im.OwnTracks.SetCard(ctx, d, card) }))
	}
	name = path.Join(f.dir("last"), "http.json")
	if text := im.read(name); text != nil {
		var reply []json.RawMessage
		if json.Unmarshal(text, &reply) != nil {
			reply = []json.RawMessage{text}
		}
		failures = append(failures, im.once(ctx, d, name, text, func() error {
			_, err := im.OwnTracks.Configure(ctx, d, func(s *owntracks.Settings) { s.Reply = reply })
			return err
		}))
	}
	return errors.Join(append(failures, err)...)
}

// regions joins the latest full list and the single waypoints, as a store does not say which are newer.
func (im *Import) regions(f folder) (owntracks.Object, error) {
	files, err := im.names(f.dir("waypoints"), false)
	names := []string{f.file("waypoints", ".otrw")}
	for _, file := range files {
		if path.Ext(file) == ".json" {
			names = append(names, path.Join(f.dir("waypoints"), file))
		}
	}
	var document []byte
	for _, name := range names {
		if o := im.object(name); o == nil {
			continue
		} else if merged, err := owntracks.MergeRegions(document, o); err != nil {
			im.skip(name, 1, err)
		} else {
			document = merged
		}
	}
	regions, _ := owntracks.ParseObject(nil, document) // nil if there are none
	return regions, err
}

// last stores a last position that no log holds, such as one whose month was deleted.
func (im *Import) last(ctx context.Context, d storage.Device, name string) error {
	o := im.object(name)
	if o == nil {
		return nil
	}
	p, err := jsonfile.ParseOwnTracks(o.Without(owntracks.Annotations...).JSON(), 0)
	if err != nil {
		im.skip(name, 1, err)
		return nil
	}
	for stored, err := range im.DB.Positions(ctx, d.ID, storage.Range{From: p.Time, To: p.Time + 1}) {
		if err != nil || stored.Key() == p.Key() {
			return err
		}
	}
	result, err := im.Ingest.Post(ctx, d.User, d.Name, []track.Position{p})
	im.Added += result.Added
	return err
}

// Friends reads what `ocat --dump=friends` prints.
func (im *Import) Friends(ctx context.Context, name string, dump io.Reader) error {
	return im.dump(ctx, name, dump, func(value string) (func(*owntracks.Settings), error) {
		var friends []string
		if json.Unmarshal([]byte(value), &friends) != nil {
			return nil, errors.New(`the friends are not a list such as ["alice/phone"]`)
		}
		for i, friend := range friends {
			if strings.Count(friend, "-") == 1 && !strings.Contains(friend, "/") {
				friends[i] = strings.Replace(friend, "-", "/", 1)
			}
		}
		return func(s *owntracks.Settings) { s.Friends = friends }, nil
	})
}

// Keys reads what `ocat --dump=keys` prints.
func (im *Import) Keys(ctx context.Context, name string, dump io.Reader) error {
	return im.dump(ctx, name, dump, func(secret string) (func(*owntracks.Settings), error) {
		return func(s *owntracks.Settings) { s.Secret = secret }, nil
	})
}

// dump applies lines of user-device, a space and a value. No reason quotes a line, which may hold a secret.
func (im *Import) dump(ctx context.Context, name string, dump io.Reader, parse func(string) (func(*owntracks.Settings), error)) error {
	devices, err := im.DB.Devices(ctx)
	if err != nil {
		return err
	}
	lines := bufio.NewScanner(dump)
	for number := 1; lines.Scan(); number++ {
		if strings.TrimSpace(lines.Text()) == "" {
			continue
		}
		key, value, _ := strings.Cut(lines.Text(), " ")
		d, err := keyed(devices, key)
		var change func(*owntracks.Settings)
		if value == "" {
			err = errors.New("the line is not user-device, a space and a value")
		} else if err == nil {
			change, err = parse(value)
		}
		if err == nil {
			_, err = im.OwnTracks.Configure(ctx, d, change)
			if err != nil && !errors.Is(err, fault.Invalid) {
				return err
			}
		}
		if err != nil {
			im.skip(name, number, err)
		}
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// keyed returns the device of a user-device key, whose names may have dashes of their own.
func keyed(devices owntracks.Devices, key string) (storage.Device, error) {
	fits := devices.Where(func(user, device string) bool { return owntracks.Fold(user+"-"+device) == owntracks.Fold(key) })
	user, device, _ := strings.Cut(key, "-")
	switch {
	case len(fits) == 1:
		return fits[0], nil
	case len(fits) == 0 && user != "" && device != "" && !strings.Contains(device, "-"):
		return devices.Find(user, device), nil
	}
	return storage.Device{}, fmt.Errorf("its user-device fits %d devices; import the store first, or set it in Settings", len(fits))
}
