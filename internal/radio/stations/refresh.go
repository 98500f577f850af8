package stations

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/outbound"
)

const (
	day             = 24 * time.Hour
	downloadTimeout = time.Minute
)

var downloadBackoff = outbound.Backoff{First: 30 * time.Second, Longest: 6 * time.Hour}

func (f *file) isPath() bool { return f.Named != "" && !strings.Contains(f.Named, "://") }

// address is the URL to fetch, and the same without its secrets.
func (f *file) address() (whole, shown string) {
	whole = cmp.Or(f.Named, f.Default)
	if u, err := url.Parse(whole); err == nil {
		u.User, u.RawQuery = nil, ""
		shown = u.String()
	}
	return whole, shown
}

// update loads a file's stored copy, and replaces it if it is out of date.
// The default URL is downloaded only if wanted is set.
func (s *Service) update(ctx context.Context, f *file, wanted, mayDownload bool) {
	f.busy.Lock()
	defer f.busy.Unlock()
	stored, err := s.loadStored(ctx, f)
	if (err != nil) != f.lost {
		f.lost = err != nil
		s.report(ctx, f, err)
	}
	// A damaged copy is replaced below, but a database that is down is waited for.
	if err != nil && !errors.Is(err, fault.Corrupt) {
		return
	}
	if f.isPath() {
		if stamp := stampOf(f.Named); stamp != f.stamp {
			err := s.copyPath(ctx, f, f.Named, fromPath)
			// A bad file is read again only once it changes. Other failures are tried again.
			if code := fault.CodeOf(err); err == nil || code == fault.Unreadable || code == fault.TooLarge {
				f.stamp = stamp
			}
			s.report(ctx, f, err)
		}
		return
	}
	if !mayDownload || !wanted && f.Named == "" || time.Now().Before(f.retryAt) {
		return
	}
	if _, err := os.Stat(f.System); err == nil && stored.Source == "" {
		s.report(ctx, f, s.copyPath(ctx, f, f.System, fromSystem))
	}
	_, origin := f.address()
	fresh := stored.Source == fromUpload || stored.Origin == origin && time.Since(stored.Updated) < f.maxAge
	if !fresh && s.hasURL(f) {
		s.report(ctx, f, s.download(ctx, f))
	}
}

// hasURL is false offline unless the config file names a URL, because the default is not used then.
func (s *Service) hasURL(f *file) bool { return !s.options.Offline || f.Named != "" }

// Refresh fetches both files now. Files tells how that went.
func (s *Service) Refresh(ctx context.Context) {
	var work sync.WaitGroup
	for _, f := range s.files {
		work.Go(func() {
			f.busy.Lock()
			defer f.busy.Unlock()
			switch {
			case f.isPath():
				s.report(ctx, f, s.copyPath(ctx, f, f.Named, fromPath))
			case !s.hasURL(f):
				s.report(ctx, f, errors.New("the server runs with --offline, and its config file names no URL for this file"))
			default:
				s.report(ctx, f, s.download(ctx, f))
			}
		})
	}
	work.Wait()
}

func stampOf(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano(), info.Mode())
}

func (s *Service) copyPath(ctx context.Context, f *file, path, source string) error {
	data, modified, err := readPath(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err // members see the error, so it must not name the path
	}
	if err != nil {
		return fault.Wrap(fault.Unreadable, fmt.Errorf("the file cannot be read: %w", err))
	}
	return s.store(ctx, f, data, label{Source: source, Origin: path, Updated: modified})
}

func readPath(path string) ([]byte, time.Time, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, time.Time{}, err
	} else if !info.Mode().IsRegular() {
		return nil, time.Time{}, errors.New("it is not a plain file")
	}
	r, err := os.Open(path)
	if err != nil {
		return nil, time.Time{}, err
	}
	defer r.Close()
	data, err := outbound.ReadAll(r, MaxFileSize)
	return data, info.ModTime(), err
}

func (s *Service) download(ctx context.Context, f *file) error {
	address, origin := f.address()
	allow := outbound.OfflineRule(s.options.Offline, outbound.Host(f.Named))
	data, err := outbound.Download(ctx, allow, address, outbound.Limits{Timeout: downloadTimeout, MaxBytes: MaxFileSize})
	if err == nil {
		err = s.store(ctx, f, data, label{Source: fromDownload, Origin: origin, Updated: time.Now()})
	}
	if err != nil {
		f.retryAt = time.Now().Add(downloadBackoff.Pause(f.failures))
		f.failures++
		return err
	}
	f.retryAt = time.Time{}
	f.failures = 0
	return nil
}
