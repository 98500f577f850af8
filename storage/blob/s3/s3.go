// Package s3 keeps blobs in a bucket of Amazon S3 or a compatible server.
//
// Under the prefix, "wavetrail-blobs" marks the store and "blobs/" holds one
// object for each blob: its encoded header, then its content.
package s3

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"github.com/minio/minio-go/v7/pkg/s3utils"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
)

const (
	// marker tells a store from a wrong prefix or an emptied bucket.
	marker      = "wavetrail-blobs"
	blobsFolder = "blobs/"

	// stallLimit is how long a request may go without moving a byte.
	stallLimit = 30 * time.Second
	attempts   = 3
)

type store struct {
	client         *minio.Core
	bucket, folder string
	place          string // names the store in errors
	keys           keys
	maxParts       int
}

// Open returns the store that o names, marking it if it is new. Once a store is
// known to exist use Attach, which cannot mistake a wrong bucket for a new store.
func Open(ctx context.Context, o Options) (blob.Store, error) {
	s, err := newStore(o, stallLimit)
	if err != nil {
		return nil, err
	}
	if err = s.readMarker(ctx); isAbsent(err) {
		err = s.putObject(ctx, s.folder+marker, []byte("Wavetrail keeps its files here, and stops if this marker is removed.\n"))
	}
	if err != nil {
		return nil, s.fault(ctx, err)
	}
	return s, nil
}

// Attach returns the store that Open once made. It creates nothing and makes no
// request: while the store is not there, every call gives fault.Unavailable.
func Attach(o Options) (blob.Store, error) {
	s, err := newStore(o, stallLimit)
	if err != nil {
		return nil, err
	}
	return s, nil
}

func newStore(o Options, stall time.Duration) (*store, error) {
	endpoint, err := o.endpoint()
	if err != nil {
		return nil, err
	}
	if err := s3utils.CheckValidBucketName(o.Bucket); err != nil {
		return nil, fault.New(fault.Invalid, "the S3 bucket's name is not valid: %w", err)
	}
	s := &store{bucket: o.Bucket, maxParts: maxParts}
	if s.folder, err = o.folder(); err != nil {
		return nil, err
	}
	if s.keys, err = o.keys(); err != nil {
		return nil, err
	}
	s.place = fmt.Sprintf("s3://%s/%s at %s", s.bucket, s.folder, endpoint.Host)
	secure := endpoint.Scheme == "https"
	transport, err := minio.DefaultTransport(secure)
	if err != nil {
		return nil, fault.New(fault.Unavailable, "cannot set up a client for %s: %w", s.place, err)
	}
	s.client, err = minio.NewCore(endpoint.Host, &minio.Options{
		Creds:      credentials.NewStaticV4(s.keys.access, s.keys.secret, s.keys.token),
		Secure:     secure,
		Region:     cmp.Or(o.Region, os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION")),
		Transport:  watchedTransport{transport, stall},
		MaxRetries: attempts,
	})
	if err != nil {
		return nil, fault.New(fault.Invalid, "the S3 endpoint is not valid: %w", err)
	}
	return s, nil
}

func (s *store) readMarker(ctx context.Context) error {
	// Not HEAD, whose refusals have no body to tell a missing bucket by.
	body, _, _, err := s.client.GetObject(ctx, s.bucket, s.folder+marker, minio.GetObjectOptions{})
	if err != nil {
		return err
	}
	drain(body)
	return nil
}

// checkMarker comes before every change, so that none lands in the wrong place,
// and after every look, so that what was seen of a vanishing store is not believed.
func (s *store) checkMarker(ctx context.Context) error {
	err := s.readMarker(ctx)
	if isAbsent(err) {
		return fault.New(fault.Unavailable, "the blob store %s has no marker object %q: are the bucket and prefix right?", s.place, marker)
	}
	return s.fault(ctx, err)
}

func response(err error) minio.ErrorResponse {
	r, _ := errors.AsType[minio.ErrorResponse](err)
	return r
}

func isAbsent(err error) bool { return response(err).Code == minio.NoSuchKey }

// fault codes an error of the client. It keeps only the text, without secrets.
func (s *store) fault(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	code, text, r := fault.Unavailable, err.Error(), response(err)
	switch {
	case r.StatusCode == http.StatusInsufficientStorage, r.Code == "QuotaExceeded", r.Code == "XMinioAdminBucketQuotaExceeded":
		code = fault.WriteFailed
	case r.StatusCode == http.StatusTooManyRequests, r.Code == "SlowDown":
		code = fault.Retryable
	}
	if r.Code != "" {
		text = r.Code + ": " + text
	}
	return fault.New(code, "cannot use the blob store %s: %.500s", s.place, s.keys.hide(text))
}

func (s *store) Delete(ctx context.Context, key string) error {
	if err := keyspace.Check(key); err != nil {
		return err
	}
	if err := s.checkMarker(ctx); err != nil {
		return err
	}
	return s.remove(ctx, key)
}

func (s *store) remove(ctx context.Context, key string) error {
	err := s.client.RemoveObject(ctx, s.bucket, s.object(key), minio.RemoveObjectOptions{})
	if isAbsent(err) {
		return nil
	}
	return s.fault(ctx, err)
}
