package imports

import (
	"context"
	"io"

	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/files"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// parts returns the keys of the blobs that hold a job's parts, in order.
func (s *Service) parts(ctx context.Context, job *storage.Import) (keys []string, err error) {
	for p, err := range pointer.All(ctx, s.db.Pointers(), job.Key(partsName)) {
		if err != nil {
			return nil, err
		}
		keys = append(keys, p.Blob)
	}
	return keys, nil
}

// start makes a waiting job a running one, joining its parts into its file first.
func (s *Service) start(ctx context.Context, job *Job) (*Job, error) {
	run := func(ctx context.Context, tx *storage.Tx, job *Job) error {
		if err := require(job, storage.Waiting); err != nil {
			return err
		}
		job.Status = storage.Running
		for _, name := range []string{partsName, arrivingName} {
			if _, err := tx.DeletePointers(ctx, job.Key(name)); err != nil {
				return err
			}
		}
		return nil
	}
	keys, err := s.parts(ctx, job.Import)
	if err != nil {
		return nil, err
	}
	if len(keys) == 0 {
		return s.change(ctx, s.db.Write, job.Import, run)
	}
	if err := s.roomToGoOn(ctx, job, files.Need{Copy: job.Size}); err != nil {
		return nil, err
	}
	source := func() (io.ReadCloser, error) { return &joined{ctx: ctx, blobs: s.files.Blobs, keys: keys}, nil }
	hash := job.Hash
	if hash == "" {
		if hash, err = files.Hash(source); err != nil {
			return nil, err
		}
	}
	defer s.files.NoteFreed()
	if job, err = s.keepFile(ctx, job, hash, source, run); err != nil {
		return nil, err
	}
	_ = s.files.Unstage(ctx, job.Key("")) // the positions may need the parts' room; or the next collection frees it
	return job, nil
}

// joined reads blobs one after another, with one open at a time.
type joined struct {
	ctx     context.Context
	blobs   blob.Store
	keys    []string
	current blob.Reader
}

func (j *joined) Read(p []byte) (n int, err error) {
	if j.current == nil {
		if len(j.keys) == 0 {
			return 0, io.EOF
		}
		if j.current, _, err = j.blobs.Get(j.ctx, j.keys[0]); err != nil {
			return 0, err
		}
		j.keys = j.keys[1:]
	}
	if n, err = j.current.Read(p); err == io.EOF {
		err = j.Close()
	}
	return n, err
}

func (j *joined) Close() (err error) {
	if j.current != nil {
		err, j.current = j.current.Close(), nil
	}
	return err
}
