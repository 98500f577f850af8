package stations

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/storage/files"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// MaxFileSize bounds a station file, in bytes.
const MaxFileSize = 16 << 20

const filePrefix = "stations/"

// The ways in which a copy of a file can have come.
const (
	fromDownload = "download"
	fromPath     = "path"
	fromUpload   = "upload"
	fromSystem   = "system"
	fromNowhere  = "none"
)

// content is a file that has been read.
type content struct {
	entries interface{ Len() int }
	install func(*Atlas)
}

// label describes the stored copy. It is the value of its pointer.
type label struct {
	Source  string    `json:"source"`
	Origin  string    `json:"origin"`
	Updated time.Time `json:"updated"`
	Entries int       `json:"entries"`
}

// file is one of the station files. Whatever its origin, the last good copy is
// kept in the blob store, for every process.
type file struct {
	Origin
	name, title string
	parse       func([]byte) (content, error)
	maxAge      time.Duration // of a download
	// merge, if set, joins a download or an upload to the copy in use.
	merge func([]byte) ([]byte, error)

	// busy is held through a fetch or an upload, and guards the fields of its group.
	busy     sync.Mutex
	blob     string // of the copy in use
	lost     bool   // the stored copy could not be read last time
	stamp    string // of the path, when it was last read
	retryAt  time.Time
	failures int // of downloads, in a row

	// Guarded by Service.mu.
	label   label
	failure string
}

// FileState is a station file as users see it.
type FileState struct {
	Name    string     `json:"name"`
	Source  string     `json:"source"`
	Origin  string     `json:"origin"`
	Updated *time.Time `json:"updated"`
	Age     *int64     `json:"age_s"`
	Entries int        `json:"entries"`
	Error   string     `json:"error"` // of this process's latest try
}

// Files describes the copies in use.
func (s *Service) Files() (states []FileState) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range s.files {
		state := FileState{Name: f.name, Source: fromNowhere, Error: f.failure}
		if l := f.label; l.Source != "" {
			state.Source = l.Source
			state.Origin = l.Origin
			state.Entries = l.Entries
			state.Updated = &l.Updated
			state.Age = new(max(int64(time.Since(l.Updated).Seconds()), 0))
		}
		states = append(states, state)
	}
	return states
}

// Upload replaces the country file, or adds to the skimmer list. Downloads then pause until the next Refresh.
func (s *Service) Upload(ctx context.Context, name string, r io.Reader) error {
	for _, f := range s.files {
		if f.name != name {
			continue
		}
		if f.isPath() {
			return fault.New(fault.Conflict, "the config file names a path for %s; replace that file instead", name)
		}
		data, err := outbound.ReadAll(r, MaxFileSize)
		if err != nil {
			return err
		}
		f.busy.Lock()
		defer f.busy.Unlock()
		err = s.store(ctx, f, data, label{Source: fromUpload, Updated: time.Now()})
		if err == nil {
			s.report(ctx, f, nil)
		}
		return err
	}
	return fault.New(fault.NotFound, "the station files are cty and skimmers, not %.40q", name)
}

// store makes data the copy in use, if it can be read.
func (s *Service) store(ctx context.Context, f *file, data []byte, l label) error {
	parsed, err := f.parse(data)
	if err == nil && f.merge != nil && l.Source != fromPath {
		data, err = f.merge(data)
		if err == nil {
			parsed, err = f.parse(data)
		}
	}
	if err != nil {
		return fault.New(fault.Unreadable, "this is not %s: %w", f.title, err)
	}
	source := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil }
	hash, err := files.Hash(source)
	if err != nil {
		return err
	}
	// A temporary pointer keeps the new blob from being collected while it is written.
	// The old copy stays in use until that is done.
	pointers, key := s.db.Pointers(), filePrefix+f.name
	temporary, err := pointers.CompareAndSet(ctx, 0, pointer.Pointer{Key: key + "/" + rand.Text(), Blob: files.BlobKey(hash), Expires: time.Now().Add(time.Hour)})
	if err != nil {
		return err
	}
	defer pointers.CompareAndDelete(ctx, temporary.Key, temporary.Version) // or it expires
	if err := s.options.Files.Fill(ctx, hash, "text/plain", source); err != nil {
		return err
	}
	l.Entries, l.Updated = parsed.entries.Len(), l.Updated.UTC().Truncate(time.Second)
	value, _ := json.Marshal(l) // plain data cannot fail
	for {
		old, err := pointers.Get(ctx, key)
		if err == nil || errors.Is(err, fault.NotFound) {
			_, err = pointers.CompareAndSet(ctx, old.Version, pointer.Pointer{Key: key, Blob: temporary.Blob, Value: value})
		}
		if err == nil {
			break
		} else if !errors.Is(err, fault.Conflict) && !errors.Is(err, fault.PreconditionFailed) {
			return err
		}
	}
	f.blob = temporary.Blob
	s.change(func(a *Atlas) {
		parsed.install(a)
		f.label = l
	})
	return s.spots.Announce(ctx, "stations.changed")
}

// loadStored loads the stored copy if it is not the one in use, and describes it.
func (s *Service) loadStored(ctx context.Context, f *file) (l label, err error) {
	p, err := s.db.Pointers().Get(ctx, filePrefix+f.name)
	if errors.Is(err, fault.NotFound) {
		return l, nil
	} else if err != nil {
		return l, err
	}
	if err := json.Unmarshal(p.Value, &l); err != nil {
		return label{}, fault.New(fault.Corrupt, "the stored copy is damaged: %w", err)
	}
	install := func(*Atlas) {}
	if p.Blob != f.blob {
		parsed, err := s.readBlob(ctx, f, p.Blob)
		if err != nil {
			return label{}, fault.New(fault.Corrupt, "the stored copy cannot be read: %w", err)
		}
		f.blob, install = p.Blob, parsed.install
	}
	s.change(func(a *Atlas) {
		install(a)
		f.label = l
	})
	return l, nil
}

func (s *Service) readBlob(ctx context.Context, f *file, key string) (content, error) {
	r, _, err := s.options.Files.Blobs.Get(ctx, key)
	if err != nil {
		return content{}, err
	}
	defer r.Close()
	data, err := outbound.ReadAll(r, MaxFileSize)
	if err != nil {
		return content{}, err
	}
	return f.parse(data)
}

// report records how a try ended, and logs a failure once.
func (s *Service) report(ctx context.Context, f *file, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err == nil {
		f.failure = ""
	} else if ctx.Err() == nil && f.failure != err.Error() {
		f.failure = err.Error()
		s.options.Log.Warn("cannot refresh a station file", "file", f.name, "error", err)
	}
}
