package s3

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/minio/minio-go/v7"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
)

func (s *store) Head(ctx context.Context, key string) (blob.Header, error) {
	if err := keyspace.Check(key); err != nil {
		return blob.Header{}, err
	}
	h, err := s.head(ctx, s.object(key))
	if err := s.confirm(ctx, key, err); err != nil {
		return blob.Header{}, err
	}
	return h, nil
}

// Get reads a blob of up to one block at once, and streams a larger one.
func (s *store) Get(ctx context.Context, key string) (blob.Reader, blob.Header, error) {
	if err := keyspace.Check(key); err != nil {
		return nil, blob.Header{}, err
	}
	r, err := s.open(ctx, s.object(key), minio.GetObjectOptions{})
	if err != nil {
		return nil, blob.Header{}, s.confirm(ctx, key, err)
	}
	var content blob.Reader = r
	if r.header.Size <= blockSize {
		data := make([]byte, r.header.Size)
		_, err = io.ReadFull(r, data)
		r.Close()
		content = wholeReader{bytes.NewReader(data)}
	}
	if err := s.confirm(ctx, key, err); err != nil {
		content.Close()
		return nil, blob.Header{}, err
	}
	return content, r.header, nil
}

type wholeReader struct{ *bytes.Reader }

func (wholeReader) Close() error { return nil }

// confirm believes the outcome of a look at key only if the store is still there.
func (s *store) confirm(ctx context.Context, key string, outcome error) error {
	if errors.Is(outcome, fault.Unavailable) {
		return outcome
	}
	if err := s.checkMarker(ctx); err != nil {
		return err
	}
	if errors.Is(outcome, fault.NotFound) {
		return fault.New(fault.NotFound, "blob %q does not exist", key)
	}
	return outcome
}

func (s *store) head(ctx context.Context, object string) (blob.Header, error) {
	r, err := s.open(ctx, object, byteRange(0, int64(blob.MaxHeader)))
	if err != nil {
		return blob.Header{}, err
	}
	drain(r.stream)
	return r.header, nil
}

// byteRange asks for the bytes from start up to, but without, end.
func byteRange(start, end int64) (o minio.GetObjectOptions) {
	o.Set("Range", fmt.Sprintf("bytes=%d-%d", start, end-1))
	return o
}

// open requests an object and reads its header, leaving the stream at the content.
func (s *store) open(ctx context.Context, object string, o minio.GetObjectOptions) (_ *reader, err error) {
	damaged := func() error {
		return fault.New(fault.Corrupt, "the object %s in %s has a damaged header", object, s.place)
	}
	body, info, headers, err := s.client.GetObject(ctx, s.bucket, object, o)
	switch {
	case isAbsent(err):
		return nil, fault.New(fault.NotFound, "the object %s does not exist", object)
	case response(err).StatusCode == http.StatusRequestedRangeNotSatisfiable: // it is empty
		return nil, damaged()
	case err != nil:
		return nil, s.fault(ctx, err)
	}
	defer func() {
		if err != nil {
			body.Close()
		}
	}()
	size := info.Size
	if _, total, ranged := strings.Cut(headers.Get("Content-Range"), "/"); ranged {
		size, err = strconv.ParseInt(total, 10, 64)
	}
	if err != nil || size < 0 {
		return nil, s.fault(ctx, errors.New("the server does not give an object's size"))
	}
	start := make([]byte, min(size, int64(blob.MaxHeader)))
	if _, err := io.ReadFull(body, start); err != nil {
		return nil, s.fault(ctx, err)
	}
	h, ok := blob.DecodeHeader(start)
	if !ok || s.object(h.Key) != object {
		return nil, damaged()
	}
	offset := blob.ContentOffset(h.Key)
	if size-offset != h.Size {
		return nil, fault.New(fault.Corrupt, "blob %q is damaged: it holds %d bytes, not %d", h.Key, size-offset, h.Size)
	}
	h.Modified = info.LastModified.UTC()
	stream := struct {
		io.Reader
		io.Closer
	}{io.MultiReader(bytes.NewReader(start[offset:]), body), body}
	return &reader{ctx: ctx, store: s, header: h, version: info.ETag, stream: stream}, nil
}
