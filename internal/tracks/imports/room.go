package imports

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/disk"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/files"
)

// Limits of one user's imports that are receiving, waiting or running.
const (
	MaxUnfinished      = 1000
	MaxUnfinishedBytes = 2 * MaxFile
)

const (
	// packedRatio is about how much larger a compressed track is once it is stored.
	packedRatio = 4
	// checkEvery is how many bytes of an upload arrive between two looks at the disk.
	checkEvery = 256 << 10
)

var (
	errOverQuota    = fault.New(fault.Retryable, "the import is paused: the account has used up its storage quota")
	errTooManyBytes = fault.New(fault.TooLarge, "one user's unfinished imports hold at most %s; wait for some, or cancel them", disk.Size(MaxUnfinishedBytes))
)

// need estimates the room that a request takes. An import that needs more pauses.
func (r *Request) need() files.Need {
	size := cmp.Or(r.Size, r.Length)
	need := files.Need{File: size, Copy: size, Database: size}
	if r.adopted {
		need.Copy = 0
	}
	if r.Report != nil && r.Report.Points > 0 {
		need.Database = min(int64(r.Report.Points), MaxFile) * storage.PositionBytes
	} else if slices.Contains([]string{".gz", ".tgz", ".zip", ".kmz"}, strings.ToLower(path.Ext(r.Name))) {
		need.Database = size * packedRatio
	}
	return need
}

// admit refuses a new upload that is past its user's limits, or that the disk has no room for.
func (s *Service) admit(ctx context.Context, tx *storage.Tx, r *Request) error {
	used, err := tx.Usage(ctx, r.User)
	if err != nil {
		return err
	}
	need := r.need()
	switch {
	case used.Unfinished >= MaxUnfinished && !r.adopted:
		return fault.New(fault.TooLarge, "%s has %d unfinished imports, which is the limit; wait for some, or cancel them", r.User, MaxUnfinished)
	case used.UnfinishedBytes+need.File > MaxUnfinishedBytes:
		return errTooManyBytes
	}
	if err := s.withinQuota(used, need.File); err != nil {
		return err
	}
	// Only the user's own promises count: another's must not keep them out.
	need.File += used.Awaited
	return s.fits(ctx, need)
}

func (s *Service) withinQuota(used storage.Usage, size int64) error {
	if s.Quota == 0 || used.Bytes()+size <= s.Quota {
		return nil
	}
	return fault.New(fault.TooLarge, "the upload would pass the storage quota of %s, of which %s is used; undo an import or delete positions",
		disk.Size(s.Quota), disk.Size(used.Bytes()))
}

// fits refuses an upload that the disk has no room for.
func (s *Service) fits(ctx context.Context, need files.Need) error {
	err := s.files.Fits(ctx, need)
	if err == nil {
		return nil
	}
	if s.files.Space(ctx).State == files.Full {
		return fault.New(fault.WriteFailed, "the disk is full")
	}
	return fault.New(fault.TooLarge, "the upload does not fit: %w", err)
}

// guard returns body, which fails as soon as it would use the disk's reserve.
// A file whose size was not announced is held to the user's limits as well.
func (s *Service) guard(ctx context.Context, job *Job, body io.Reader) (io.Reader, error) {
	used, err := s.db.Usage(ctx, job.User)
	check := func(received int64) error {
		if job.Size == 0 {
			if err := s.withinQuota(used, received); err != nil {
				return err
			}
			if used.UnfinishedBytes+received > MaxUnfinishedBytes {
				return errTooManyBytes
			}
		}
		return s.fits(ctx, files.Need{File: min(received, checkEvery)})
	}
	return &checkedReader{Reader: body, check: check}, err
}

// Guard is guard for a user's upload that is no import, and has no announced size.
func (s *Service) Guard(ctx context.Context, user string, body io.Reader) (io.Reader, error) {
	return s.guard(ctx, &Job{Import: &storage.Import{User: user}}, body)
}

// checkedReader calls check with the bytes read so far: at the start, now and then, and at the end.
type checkedReader struct {
	io.Reader
	check      func(read int64) error
	read, next int64
}

func (c *checkedReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.read += int64(n)
	if c.read >= c.next || err == io.EOF {
		c.next = c.read + checkEvery
		err = cmp.Or(c.check(c.read), err)
	}
	return n, err
}

// roomToGoOn returns a temporary error if the job must pause for the disk or its user's quota.
func (s *Service) roomToGoOn(ctx context.Context, job *Job, need files.Need) error {
	if err := s.files.Fits(ctx, need); err != nil {
		return fault.New(fault.WriteFailed, "the import is paused: %w", err)
	}
	if s.Quota == 0 {
		return nil
	}
	used, err := s.db.Usage(ctx, job.User)
	if err == nil && used.Bytes() > s.Quota {
		return errOverQuota
	}
	return err
}

// needingAlso adds the scratch space that a job held to what it lacked. A pause
// frees that space, and the job will need it again to come as far.
func needingAlso(err error, scratch int64) error {
	if noRoom, ok := errors.AsType[*files.NoRoom](err); ok {
		noRoom.Need.Scratch += scratch
	}
	return err
}
