package s3

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/minio/minio-go/v7"
	"golang.org/x/sync/errgroup"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
)

const parallelDeletes = 8

// List reads names and sizes only, so a damaged blob is still listed, unless
// its key is too long for its object's name.
func (s *store) List(ctx context.Context, prefix string, limit int, token string) ([]blob.Header, string, error) {
	want, err := keyspace.ParsePage(prefix, limit, token)
	if err != nil {
		return nil, "", err
	}
	found, err := s.scan(ctx, prefix, want)
	if err == nil {
		err = s.checkMarker(ctx)
	}
	if err != nil {
		return nil, "", err
	}
	slices.SortFunc(found, func(a, b blob.Header) int { return strings.Compare(a.Key, b.Key) })
	page, next := keyspace.Cut(want, found, func(h blob.Header) string { return h.Key })
	return page, next, nil
}

// scan returns the blobs of a page, and at least one more if there is one. Long
// keys that start alike come in the order of their hashes, so it takes them all.
func (s *store) scan(ctx context.Context, prefix string, want keyspace.Page) ([]blob.Header, error) {
	folder := s.folder + blobsFolder
	spelled, _ := spell(prefix)
	query := minio.ListObjectsOptions{Prefix: folder + spelled, Recursive: true, MaxKeys: min(want.Limit+2, keyspace.MaxPage), FetchOwner: new(false)}
	if want.From != prefix {
		last, _ := spell(strings.TrimSuffix(want.From, "\x00"))
		query.StartAfter = folder + last
	}
	var found []blob.Header
	var previous string
	for object := range s.client.ListObjectsIter(ctx, s.bucket, query) {
		if object.Err != nil {
			return nil, s.fault(ctx, object.Err)
		}
		key, whole, ok := parseName(strings.TrimPrefix(object.Key, folder))
		if !ok {
			continue
		}
		if key < previous {
			return nil, fault.New(fault.Unavailable, "the blob store %s does not list its objects in order", s.place)
		}
		if len(found) > want.Limit && key != previous {
			break
		}
		previous = key
		if !whole {
			h, err := s.head(ctx, object.Key)
			if errors.Is(err, fault.NotFound) {
				continue
			}
			if err != nil {
				return nil, err
			}
			key = h.Key
		}
		if want.Holds(key) {
			size := max(object.Size-blob.ContentOffset(key), 0)
			// To the second, as Head has it.
			found = append(found, blob.Header{Key: key, Size: size, Modified: object.LastModified.UTC().Truncate(time.Second)})
		}
	}
	return found, ctx.Err() // a cancelled listing ends without an error
}

func (s *store) DeletePrefix(ctx context.Context, prefix string) (int, error) {
	var removed atomic.Int64
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(parallelDeletes)
	for h, err := range blob.All(groupCtx, s, prefix) {
		group.Go(func() error {
			if err != nil {
				return err
			}
			if err := s.remove(groupCtx, h.Key); err != nil {
				return err
			}
			removed.Add(1)
			return nil
		})
	}
	err := group.Wait()
	return int(removed.Load()), err
}
