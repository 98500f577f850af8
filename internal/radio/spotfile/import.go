package spotfile

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// Limits of an import. A contest day's archive unpacks to about 400 MB.
const (
	MaxArchiveSize  int64 = 4 << 30 // of a file, unpacked
	MaxArchiveFiles       = 400     // in a zip
	MaxArchiveCalls       = 1000
	MaxListedSkips        = 100

	batchSize = 500
)

// ErrNoCalls refuses a file of other people's reports when nothing says whose to keep.
var ErrNoCalls = fault.New(fault.Invalid, "no callsign is linked, so no spot would be kept: link one, name the calls to keep, or ask for all")

// Options say what an import keeps, and for whom.
type Options struct {
	// Calls are those whose reports to keep, in any form. A log is kept whole.
	Calls []string
	All   bool
	// OwnCall stands in where a log does not name its operator. By default it is the only one of Calls.
	OwnCall string
	// Owner returns the user that a call's contacts, and their import, belong to.
	Owner func(call string) string
}

// Import stores the spots of files. Its JSON is the report.
type Import struct {
	Added   int     `json:"added"`
	Known   int     `json:"known"`
	LeftOut int     `json:"left_out"` // of other calls
	Skipped int     `json:"skipped"`
	Skips   []Skip  `json:"skips"`
	IDs     []int64 `json:"imports"` // to undo each file by
	Call    string  `json:"call"`    // the base call of the first spot that was kept

	options Options
	store   *spotstore.Store
	calls   map[string]bool
	file    spotstore.Import // the one being read
	batch   []spot.Spot
}

// Skip is a damaged line.
type Skip struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Reason string `json:"reason"`
}

// NewImport checks the options.
func NewImport(db *storage.DB, o Options) (*Import, error) {
	switch {
	case o.All && len(o.Calls) > 0:
		return nil, fault.New(fault.Invalid, "name some calls or ask for all, not both")
	case len(o.Calls) > MaxArchiveCalls:
		return nil, fault.New(fault.Invalid, "an import takes at most %d calls", MaxArchiveCalls)
	}
	if o.OwnCall == "" && len(o.Calls) == 1 {
		o.OwnCall = o.Calls[0]
	}
	if err := callsign.CheckLogin(o.OwnCall); err != nil && o.OwnCall != "" {
		return nil, fault.Wrap(fault.Invalid, err)
	}
	im := &Import{Skips: []Skip{}, IDs: []int64{}, options: o, store: spotstore.New(db), calls: map[string]bool{}}
	for _, call := range o.Calls {
		if err := callsign.CheckLogin(call); err != nil {
			return nil, fault.Wrap(fault.Invalid, err)
		}
		im.calls[callsign.Base(call)] = true
	}
	return im, nil
}

// Read imports a file, or a zip of them. After an error, what was read until
// then stays stored, and can be undone.
func (im *Import) Read(ctx context.Context, name string, r io.Reader) (err error) {
	im.file = spotstore.Import{Name: fmt.Sprintf("%.200s", spot.Clean([]byte(filepath.Base(name))))}
	in := bufio.NewReader(r)
	if magic, _ := in.Peek(4); string(magic) == "PK\x03\x04" || string(magic) == "PK\x05\x06" {
		err = im.readZip(ctx, name, in)
	} else {
		err = im.readFile(ctx, name, in)
	}
	if im.file.ID == 0 {
		return err
	}
	im.IDs = append(im.IDs, im.file.ID)
	return errors.Join(err, im.store.Announce(context.WithoutCancel(ctx), spotstore.Changed))
}

func unreadable(name string, err error) error {
	return fault.New(fault.CodeOf(fault.Wrap(fault.Unreadable, err)), "%.200s: %w", name, err)
}

func (im *Import) readFile(ctx context.Context, name string, r io.Reader) error {
	skipped, listed := im.Skipped, len(im.Skips)
	var stopped error
	sink := Sink{
		OwnCall: strings.ToUpper(im.options.OwnCall),
		Yield: func(s spot.Spot) error {
			stopped = im.take(ctx, s)
			return stopped
		},
		Skip: func(line int, err error) {
			im.Skipped++
			if len(im.Skips) < MaxListedSkips {
				im.Skips = append(im.Skips, Skip{name, line, err.Error()})
			}
		},
	}
	err := Read(&bounded{r, MaxArchiveSize}, sink, spot.ReadArchive)
	if stopped != nil {
		return stopped
	}
	if errors.Is(err, spot.ErrNotArchive) {
		im.Skipped, im.Skips = skipped, im.Skips[:listed]
		err = fmt.Errorf("%w. Nor is it an ADIF log or a download of PSKReporter", err)
	}
	if err != nil {
		err = unreadable(name, err)
	}
	return errors.Join(err, im.flush(ctx))
}

func (im *Import) take(ctx context.Context, s spot.Spot) error {
	call := callsign.Base(s.DXCall)
	switch {
	case s.Source.Private():
		s.Owner = im.options.Owner(call)
	case im.options.All || im.calls[call]:
	case len(im.calls) == 0:
		return ErrNoCalls
	default:
		im.LeftOut++
		return ctx.Err()
	}
	if im.file.User == "" {
		im.file.User, im.file.Source = im.options.Owner(call), s.Source
	}
	im.Call = cmp.Or(im.Call, call)
	im.batch = append(im.batch, s)
	if len(im.batch) < batchSize {
		return nil
	}
	return im.flush(ctx)
}

func (im *Import) flush(ctx context.Context) error {
	if len(im.batch) == 0 {
		return nil
	}
	added, err := im.store.AddToImport(ctx, &im.file, im.batch)
	if err == nil {
		im.Added += added
		im.Known += len(im.batch) - added
	}
	im.batch = im.batch[:0]
	return err
}
