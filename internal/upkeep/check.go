package upkeep

import (
	"context"
	"errors"
	"fmt"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// Findings is the outcome of a check.
type Findings struct {
	Devices, Blobs int
	Positions      int64
	Problems       []string
}

// Check verifies the database, every blob and the derived data. It can run beside a server.
func (s *Service) Check(ctx context.Context) (f Findings, err error) {
	if f.Problems, err = s.Files.DB.Check(ctx); err != nil {
		return f, err
	}
	if err := s.Files.Pinned(ctx, func(ctx context.Context) error { return s.checkBlobs(ctx, &f) }); errors.Is(err, fault.Unavailable) {
		f.Problems = append(f.Problems, err.Error())
	} else if err != nil {
		return f, err
	}
	devices, err := s.Files.DB.Devices(ctx)
	if err != nil {
		return f, err
	}
	for _, d := range devices {
		f.Devices, f.Positions = f.Devices+1, f.Positions+d.Points
		err := s.Derived.Verify(ctx, d)
		for try := 0; try < 3 && errors.Is(err, fault.Retryable); try++ {
			err = s.Derived.Verify(ctx, d)
		}
		switch {
		case errors.Is(err, fault.Corrupt):
			f.Problems = append(f.Problems, err.Error())
		case errors.Is(err, fault.Retryable):
			s.Log.Warn("derived data was not checked, because the positions keep changing", "user", d.User, "device", d.Name)
		case err != nil && !errors.Is(err, fault.NotFound):
			return f, err
		}
	}
	return f, nil
}

func (s *Service) checkBlobs(ctx context.Context, f *Findings) error {
	for header, err := range blob.All(ctx, s.Files.Blobs, "") {
		if err != nil {
			return err
		}
		f.Blobs++
		if err := blob.Verify(ctx, s.Files.Blobs, header.Key); errors.Is(err, fault.Corrupt) {
			f.Problems = append(f.Problems, err.Error())
		} else if err != nil && !errors.Is(err, fault.NotFound) {
			return err
		}
	}
	// A pointer is set before its blob is written, so only started imports can be judged.
	started, err := s.Files.DB.ImportsWith(ctx, storage.Running, storage.Done, storage.Failed)
	if err != nil {
		return err
	}
	for _, row := range started {
		if err := s.Imports.FindFiles(ctx, row); errors.Is(err, fault.NotFound) {
			if _, err := s.Imports.Get(ctx, row.ID); err == nil {
				f.Problems = append(f.Problems, fmt.Sprintf("the file of import %d (%q) is missing", row.ID, row.Name))
			}
		} else if err != nil {
			return err
		}
	}
	for p, err := range pointer.All(ctx, s.Files.DB.Pointers(), storage.DocumentPrefix) {
		if err == nil && p.Blob != "" {
			if _, err = s.Files.Blobs.Head(ctx, p.Blob); errors.Is(err, fault.NotFound) {
				f.Problems, err = append(f.Problems, fmt.Sprintf("the file of %s is missing", p.Key)), nil
			}
		}
		if err != nil && !errors.Is(err, fault.Corrupt) {
			return err
		}
	}
	return nil
}

// Repair works out again all that follows from the positions, and forgets the
// imports whose files are gone. It deletes no position.
func (s *Service) Repair(ctx context.Context) error {
	if err := s.Devices.Finish(ctx, ""); err != nil {
		return err
	}
	devices, err := s.Files.DB.Devices(ctx)
	if err != nil {
		return err
	}
	for _, d := range devices {
		if err := s.Files.DB.Recount(ctx, d.User, d.Name); err != nil {
			return err
		}
		if err := s.Files.DB.EndFalseClaims(ctx, d); err != nil {
			return err
		}
		if err := s.Derived.Rebuild(ctx, d); err != nil {
			return err
		}
	}
	return s.Recover(ctx)
}
