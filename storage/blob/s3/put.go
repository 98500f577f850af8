package s3

import (
	"bytes"
	"context"
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"io"
	"time"

	"github.com/minio/minio-go/v7"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/blob"
)

const (
	// partSize and maxParts, which is S3's limit, allow a blob of 78 GiB.
	partSize = 8 << 20
	maxParts = 10_000

	abortLimit = 10 * time.Second
)

// Put holds at most two parts in memory. The header needs the hash of the whole
// content, so the first part, which starts with it, is sent last.
func (s *store) Put(ctx context.Context, key string, r io.Reader, contentType string) (blob.Header, error) {
	if err := blob.CheckPut(key, contentType); err != nil {
		return blob.Header{}, err
	}
	if err := s.checkMarker(ctx); err != nil {
		return blob.Header{}, err
	}
	src := &source{r: r, sum: sha256.New(), header: blob.Header{Key: key, ContentType: contentType}}
	first, err := src.fill(ctx, make([]byte, blob.ContentOffset(key), 32<<10))
	switch {
	case err != nil:
	case src.ended:
		err = s.fault(ctx, s.putObject(ctx, s.object(key), src.seal(first)))
	default:
		err = s.putParts(ctx, s.object(key), first, src)
	}
	if err != nil {
		return blob.Header{}, err
	}
	src.header.Modified = time.Now().UTC().Truncate(time.Second)
	return src.header, nil
}

// source cuts content into parts, and works out its header on the way.
type source struct {
	r      io.Reader
	sum    hash.Hash
	header blob.Header
	ended  bool
}

// fill adds to part until it is full or the content ends.
func (s *source) fill(ctx context.Context, part []byte) ([]byte, error) {
	for len(part) < partSize && !s.ended && ctx.Err() == nil {
		if len(part) == cap(part) {
			part = append(make([]byte, 0, min(4*len(part), partSize)), part...)
		}
		room := part[len(part):cap(part)]
		n, err := s.r.Read(room)
		if s.ended = err == io.EOF; err != nil && !s.ended {
			return nil, err
		}
		s.sum.Write(room[:n])
		s.header.Size += int64(n)
		part = part[:len(part)+n]
	}
	return part, ctx.Err()
}

// seal writes the finished header over the start of the first part.
func (s *source) seal(first []byte) []byte {
	s.header.ETag = hex.EncodeToString(s.sum.Sum(nil))
	copy(first, blob.EncodeHeader(s.header))
	return first
}

// contentMD5 is the one checksum that every S3 server checks an upload against.
func contentMD5(data []byte) string {
	sum := md5.Sum(data)
	return base64.StdEncoding.EncodeToString(sum[:])
}

func (s *store) putObject(ctx context.Context, object string, data []byte) error {
	_, err := s.client.PutObject(ctx, s.bucket, object, bytes.NewReader(data), int64(len(data)), contentMD5(data), "",
		minio.PutObjectOptions{DisableContentSha256: true})
	return err
}

func (s *store) putParts(ctx context.Context, object string, first []byte, src *source) (err error) {
	id, err := s.client.NewMultipartUpload(ctx, s.bucket, object, minio.PutObjectOptions{})
	if err != nil {
		return s.fault(ctx, err)
	}
	defer func() {
		if err != nil {
			ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), abortLimit)
			defer cancel()
			_ = s.client.AbortMultipartUpload(ctx, s.bucket, object, id) // or else the bucket's lifecycle rule must
		}
	}()
	send := func(number int, data []byte) (minio.CompletePart, error) {
		sent, err := s.client.PutObjectPart(ctx, s.bucket, object, id, number, bytes.NewReader(data), int64(len(data)),
			minio.PutObjectPartOptions{Md5Base64: contentMD5(data), DisableContentSha256: true})
		return minio.CompletePart{PartNumber: number, ETag: sent.ETag}, s.fault(ctx, err)
	}

	parts := make([]minio.CompletePart, 1)
	data := make([]byte, 0, partSize)
	for {
		if data, err = src.fill(ctx, data[:0]); err != nil {
			return err
		}
		if len(data) == 0 {
			break
		}
		if len(parts) == s.maxParts {
			return fault.New(fault.TooLarge, "a blob in S3 holds at most %d bytes", int64(s.maxParts)*partSize-blob.ContentOffset(src.header.Key))
		}
		part, err := send(len(parts)+1, data)
		if err != nil {
			return err
		}
		parts = append(parts, part)
	}
	if parts[0], err = send(1, src.seal(first)); err != nil {
		return err
	}
	_, err = s.client.CompleteMultipartUpload(ctx, s.bucket, object, id, parts, minio.PutObjectOptions{})
	return s.fault(ctx, err)
}
