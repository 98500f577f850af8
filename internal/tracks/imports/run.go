package imports

import (
	"cmp"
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

// read parses the file and stores its positions, the two side by side.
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
	full := make(chan batch)
	empty := make(chan []track.Position, 2)
	empty <- nil
	group.Go(func() error {
		for batch := range full {
			if err := s.storeBatch(ctx, job, batch, file.read.Load()); err != nil {
				return err
			}
			s.stalled.Delete(job.ID)
			empty <- batch.positions[:0]
		}
		return nil
	})

	batches := &batcher{stored: job.Added + job.Known, batch: batch{sortedFrom: job.SortedFrom}}
	batches.sorter = &sorter{dir: s.db.Dir()}
	batches.sorter.room = func(bytes int64) error {
		err := s.roomToGoOn(ctx, job, files.Need{Scratch: bytes})
		return needingAlso(err, batches.sorter.size)
	}
	defer batches.sorter.close()
	batches.send = func(b batch) ([]track.Position, error) {
		select {
		case full <- b:
			return <-empty, nil
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
	options := job.Options
	options.Now = job.Created
	separator := &trackfile.Separator{Again: cancellable{ctx, content}, Choices: job.Devices}
	err = s.parse(trackfile.File{Name: job.Name, Reader: file, Size: header.Size, Separator: separator}, options, report, func(p track.Position) error {
		if err := ctx.Err(); err != nil || !job.stores(separator.Device()) {
			return err
		}
		return batches.add(p)
	})
	// What was read before a fault in the file is kept. After a temporary failure, the rest has yet to be sorted in.
	if ctx.Err() == nil && !isTemporary(err) {
		err = errors.Join(err, batches.end())
	}
	close(full)
	if failure := group.Wait(); failure != nil {
		return needingAlso(failure, batches.sorter.size)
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

func (s *Service) storeBatch(ctx context.Context, of *Job, b batch, bytesRead int64) error {
	var need files.Need
	for i := range b.positions {
		need.Database += storage.PositionBytes + int64(len(b.positions[i].Extra))
	}
	if err := s.roomToGoOn(ctx, of, need); err != nil {
		return err
	}
	_, err := s.change(ctx, s.db.WriteBulk, of.Import, func(ctx context.Context, tx *storage.Tx, job *Job) error {
		if err := require(job, storage.Running); err != nil {
			return err
		}
		added, err := ingest.ImportBatch(ctx, tx, job.Import, b.positions)
		job.Added, job.Known = job.Added+int64(added), job.Known+int64(len(b.positions)-added)
		job.Reason = ""
		job.Crashes = 0
		job.SortedFrom = b.sortedFrom
		job.BytesRead = min(bytesRead, job.Size)
		times := spanOf(b.positions)
		job.First = min(cmp.Or(job.First, times.first), times.first)
		job.Last = max(job.Last, times.last)
		return err
	})
	return err
}

// finish records the outcome, unless the job has been undone meanwhile.
func (s *Service) finish(ctx context.Context, of *Job, report *trackfile.Report, failure error) error {
	_, err := s.change(ctx, s.db.Write, of.Import, func(ctx context.Context, tx *storage.Tx, job *Job) error {
		if job.Ended() {
			return require(job, storage.Running)
		}
		job.Reason = ""
		job.Report = report
		if job.Only != "" { // the first job has the file's report
			job.Report = &trackfile.Report{Points: int(job.Added + job.Known)}
		}
		failure := cmp.Or(failure, job.countOthers(ctx, tx))
		// The browser's report names the user's own files; the upload was made from them.
		if job.Browser != nil && report.Skipped == 0 {
			job.Report = job.Browser
		}
		job.Browser, job.Skipped, job.Finished = nil, int64(job.Report.Skipped), time.Now().UnixMilli()
		if job.Status, job.BytesRead = storage.Done, job.Size; failure != nil {
			job.Status, job.Error, job.Code = storage.Failed, failure.Error(), fault.CodeOf(failure)
			job.Question, _ = errors.AsType[*trackfile.Question](failure)
		}
		return job.savePlaces(ctx, tx)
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
