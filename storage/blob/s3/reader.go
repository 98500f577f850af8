package s3

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/blob"
)

const (
	// blockSize is how much ReadAt fetches at once.
	blockSize = 1 << 20
	// maxBlocks is how many blocks a reader keeps: an archive's directory, the
	// entry being read, and their neighbours.
	maxBlocks = 4
)

// reader serves Read from one response, and ReadAt from cached blocks.
type reader struct {
	ctx     context.Context
	store   *store
	header  blob.Header
	version string // the server's ETag of the object that was opened

	mu       sync.Mutex
	closed   bool
	position int64
	stream   io.ReadCloser // or nil
	streamAt int64
	blocks   []block // the last used is last
}

type block struct {
	start int64
	data  []byte
}

// fetch requests content from start up to end, of the version that was opened.
func (r *reader) fetch(start, end int64) (io.ReadCloser, error) {
	s, offset := r.store, blob.ContentOffset(r.header.Key)
	o := byteRange(offset+start, offset+end)
	if r.version != "" {
		o.Set("If-Match", `"`+r.version+`"`)
	}
	body, info, headers, err := s.client.GetObject(r.ctx, s.bucket, s.object(r.header.Key), o)
	status := response(err).StatusCode
	switch {
	case err == nil && info.ETag != r.version: // not every server heeds If-Match
		body.Close()
	case err == nil && !strings.HasPrefix(headers.Get("Content-Range"), fmt.Sprintf("bytes %d-", offset+start)):
		body.Close()
		return nil, s.fault(r.ctx, errors.New("the server did not send the range that was asked for"))
	case err == nil:
		return body, nil
	case !isAbsent(err) && status != http.StatusPreconditionFailed && status != http.StatusRequestedRangeNotSatisfiable:
		return nil, s.fault(r.ctx, err)
	}
	if err := s.checkMarker(r.ctx); err != nil {
		return nil, err
	}
	return nil, fault.New(fault.Retryable, "blob %q was replaced or deleted while it was being read", r.header.Key)
}

// Read takes up a broken stream where it stopped: servers drop slow readers.
func (r *reader) Read(p []byte) (n int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.closed:
		return 0, fs.ErrClosed
	case len(p) == 0:
		return 0, nil
	case r.position >= r.header.Size:
		return 0, io.EOF
	case r.streamAt != r.position:
		r.endStream()
	}
	for range attempts {
		if r.stream == nil {
			if r.stream, err = r.fetch(r.position, r.header.Size); err != nil {
				return 0, err
			}
		}
		n, err = r.stream.Read(p)
		r.position += int64(n)
		r.streamAt = r.position
		if err != nil {
			r.endStream()
		}
		if n > 0 || err == nil {
			return n, nil
		}
	}
	return 0, r.store.fault(r.ctx, err)
}

func (r *reader) endStream() {
	if r.stream != nil {
		r.stream.Close()
		r.stream = nil
	}
}

func (r *reader) Seek(offset int64, whence int) (int64, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch whence {
	case io.SeekStart:
	case io.SeekCurrent:
		offset += r.position
	case io.SeekEnd:
		offset += r.header.Size
	default:
		return 0, fs.ErrInvalid
	}
	if offset < 0 {
		return 0, fs.ErrInvalid
	}
	r.position = offset
	return offset, nil
}

func (r *reader) ReadAt(p []byte, offset int64) (n int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.closed:
		return 0, fs.ErrClosed
	case offset < 0:
		return 0, fs.ErrInvalid
	}
	for n < len(p) {
		at := offset + int64(n)
		if at >= r.header.Size {
			return n, io.EOF
		}
		data, err := r.block(at - at%blockSize)
		if err != nil {
			return n, err
		}
		n += copy(p[n:], data[at%blockSize:])
	}
	return n, nil
}

func (r *reader) block(start int64) ([]byte, error) {
	if i := slices.IndexFunc(r.blocks, func(b block) bool { return b.start == start }); i >= 0 {
		b := r.blocks[i]
		r.blocks = append(slices.Delete(r.blocks, i, i+1), b)
		return b.data, nil
	}
	var data []byte
	if len(r.blocks) == maxBlocks {
		data = r.blocks[0].data
		r.blocks = slices.Delete(r.blocks, 0, 1)
	} else {
		data = make([]byte, blockSize)
	}
	data = data[:min(blockSize, r.header.Size-start)]
	for attempt := 1; ; attempt++ {
		body, err := r.fetch(start, start+int64(len(data)))
		if err != nil {
			return nil, err
		}
		_, err = io.ReadFull(body, data)
		drain(body)
		if err == nil {
			r.blocks = append(r.blocks, block{start, data})
			return data, nil
		}
		if attempt == attempts {
			return nil, r.store.fault(r.ctx, err)
		}
	}
}

func (r *reader) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.endStream()
	r.closed, r.blocks = true, nil
	return nil
}
