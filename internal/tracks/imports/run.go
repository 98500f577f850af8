package imports

import (
	"context"
	"errors"
	"runtime/debug"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/ingest"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/formats"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/files"
)

const (
	// A batch is one transaction, and so the longest that a live write waits.
	batchPositions = 8192
	batchBytes     = 4 << 20
)

// read parses the file and stores its positions, the two side by side. A job
// that was interrupted passes over as many as it has counted.
func (s *Service) read(ctx context.Context, job *Job, report *trackfile.Report) (err error) {
	if job.Status == storage.Waiting {
		if job, err = s.start(ctx, job); err != nil {
			return err
		}
	}
	content, header, err := s.files.Open(ctx, job.Key(fileName))
	if err != nil {
		return err
	}
	defer content.Close()
	file := &meter{Reader: content}

	group, ctx := errgroup.WithContext(ctx)
	full, empty := make(chan []track.Position), make(chan []track.Position, 2)
	empty <- nil
	group.Go(func() error {
		for batch := range full {
			if err := s.storeBatch(ctx, job, batch, file.read.Load()); err != nil {
				return err
			}
			s.stalled.Delete(job.ID)
			empty <- batch[:0]
		}
		return nil
	})

	var batch []track.Position
	var bytes int
	send := func() error {
		select {
		case full <- batch:
			batch, bytes = <-empty, 0
			return nil
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	options, done := job.Options, job.Added+job.Known
	options.Now = job.Created
	err = s.parse(trackfile.File{Name: job.Name, Reader: file, Size: header.Size}, options, report, func(p track.Position) error {
		if done > 0 {
			done--
			return ctx.Err()
		}
		if batch, bytes = append(batch, p), bytes+len(p.Extra); len(batch) < batchPositions && bytes < batchBytes {
			return nil
		}
		return send()
	})
	// What was read before a fault in the file is kept.
	if len(batch) > 0 && ctx.Err() == nil {
		err = errors.Join(err, send())
	}
	close(full)
	if failure := group.Wait(); failure != nil {
		return failure
	}
	return err
}

// parse is formats.Read, with a panic in a reader as a failure of this file alone.
func (s *Service) parse(file trackfile.File, options trackfile.Options, report *trackfile.Report, each func(track.Position) error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			s.log.Error("reading an import panicked", "panic", p, "stack", string(debug.Stack()))
			err = fault.New(fault.Unreadable, "reading the file ran into a bug in Wavetrail; the server's log has the details")
		}
	}()
	return formats.Read(file, options, report, each)
}

func (s *Service) storeBatch(ctx context.Context, of *Job, batch []track.Position, bytesRead int64) error {
	var need files.Need
	for i := range batch {
		need.Database += storage.PositionBytes + int64(len(batch[i].Extra))
	}
	if err := s.roomToGoOn(ctx, of, need); err != nil {
		return err
	}
	_, err := s.change(ctx, s.db.WriteBulk, of.Import, func(ctx context.Context, tx *storage.Tx, job *Job) error {
		if err := require(job, storage.Running); err != nil {
			return err
		}
		added, err := ingest.ImportBatch(ctx, tx, job.Import, batch)
		job.Added, job.Known = job.Added+int64(added), job.Known+int64(len(batch)-added)
		job.Reason = ""
		job.Crashes = 0
		job.BytesRead = min(bytesRead, job.Size)
		if job.First == 0 {
			job.First = batch[0].Time
		}
		for i := range batch {
			job.First, job.Last = min(job.First, batch[i].Time), max(job.Last, batch[i].Time)
		}
		return err
	})
	return err
}

// finish records the outcome, unless the job has been undone meanwhile.
func (s *Service) finish(ctx context.Context, of *Job, report *trackfile.Report, failure error) error {
	_, err := s.change(ctx, s.db.Write, of.Import, func(_ context.Context, _ *storage.Tx, job *Job) error {
		if job.Ended() {
			return require(job, storage.Running)
		}
		job.Reason = ""
		job.Report = report
		// The browser's report names the user's own files; the upload was made from them.
		if job.Browser != nil && report.Skipped == 0 {
			job.Report = job.Browser
		}
		job.Browser, job.Skipped, job.Finished = nil, int64(job.Report.Skipped), time.Now().UnixMilli()
		if job.Status, job.BytesRead = storage.Done, job.Size; failure != nil {
			job.Status, job.Error, job.Code = storage.Failed, failure.Error(), fault.CodeOf(failure)
			job.Question, _ = errors.AsType[*trackfile.Question](failure)
		}
		return nil
	})
	if errors.Is(err, fault.NotFound) || errors.Is(err, fault.Conflict) {
		return nil
	}
	return err
}

// meter counts the bytes read, for a progress bar.
type meter struct {
	blob.Reader
	read atomic.Int64
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	m.read.Add(int64(n))
	return n, err
}

func (m *meter) ReadAt(p []byte, offset int64) (int, error) {
	n, err := m.Reader.ReadAt(p, offset)
	m.read.Add(int64(n))
	return n, err
}
