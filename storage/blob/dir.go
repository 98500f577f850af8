package blob

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
)

const (
	// marker tells a store from the empty mount point that its disk leaves.
	marker = "wavetrail-blobs"

	tempPrefix = "wavetrail-put-"
	// staleAfter is how long a temporary file goes unwritten before it is taken
	// for the remains of a crash, and how often the store looks for such files.
	staleAfter = time.Hour
)

// dir keeps each blob as a file in one folder. It holds no handle or cache
// between calls, so several processes can share the folder, and a disk that
// comes back is picked up.
type dir struct {
	path  string
	swept atomic.Int64 // Unix seconds
}

// OpenDir returns the store in the folder at path, making it if it is new. Once
// a store is known to exist use AttachDir, which cannot mistake a missing disk
// for a new store.
func OpenDir(path string) (Store, error) {
	d := &dir{path: path}
	if err := d.create(); err != nil {
		return nil, d.fault(fault.Unavailable, err)
	}
	err := d.within(context.Background(), func(root *os.Root) error {
		d.sweep(root)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return d, nil
}

// AttachDir returns the store that OpenDir once made at path. It creates
// nothing: while the store is not there, every call gives fault.Unavailable.
func AttachDir(path string) Store { return &dir{path: path} }

func (d *dir) create() error {
	markerPath := filepath.Join(d.path, marker)
	if _, err := os.Stat(markerPath); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := makeFolder(d.path); err != nil {
		return err
	}
	f, err := os.OpenFile(markerPath, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return err
	}
	return syncFolder(d.path)
}

// makeFolder is a durable os.MkdirAll.
func makeFolder(path string) error {
	path = filepath.Clean(path)
	parent := filepath.Dir(path)
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || parent == path {
		return err
	}
	if err := makeFolder(parent); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return syncFolder(parent)
}

// within runs do in the store's folder. It looks for the marker afterwards too,
// so that what do saw of a vanishing folder is not believed.
func (d *dir) within(ctx context.Context, do func(*os.Root) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	root, err := os.OpenRoot(d.path)
	if err != nil {
		return d.fault(fault.Unavailable, err)
	}
	defer root.Close()
	if err := d.checkMarker(root.Stat(marker)); err != nil {
		return err
	}
	err = do(root)
	if gone := d.checkMarker(os.Stat(filepath.Join(d.path, marker))); gone != nil {
		return gone
	}
	return err
}

func (d *dir) checkMarker(_ fs.FileInfo, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return fault.New(fault.Unavailable, "the blob folder %s has lost its marker file %q: is its disk mounted?", d.path, marker)
	}
	return d.fault(fault.Unavailable, err)
}

// fault codes an error of the operating system; fallback is for those that
// have no meaning of their own.
func (d *dir) fault(fallback fault.Code, err error) error {
	if err == nil {
		return nil
	}
	code := fallback
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, fs.ErrNotExist) {
		code = fault.Unavailable
	}
	for cause, known := range systemCodes {
		if errors.Is(err, cause) {
			code = known
		}
	}
	return fault.New(code, "cannot use the blob folder %s: %w", d.path, err)
}

// sweep removes what crashed writers left. What it cannot, a later one retries.
func (d *dir) sweep(root *os.Root) {
	now, last := time.Now(), d.swept.Load()
	if now.Sub(time.Unix(last, 0)).Abs() < staleAfter || !d.swept.CompareAndSwap(last, now.Unix()) {
		return
	}
	_ = d.eachName(root, func(name string) error {
		if strings.HasPrefix(name, tempPrefix) {
			if info, err := root.Lstat(name); err == nil && now.Sub(info.ModTime()) > staleAfter {
				_ = root.Remove(name)
			}
		}
		return nil
	})
}

func (d *dir) Put(ctx context.Context, key string, r io.Reader, contentType string) (Header, error) {
	if err := CheckPut(key, contentType); err != nil {
		return Header{}, err
	}
	h := Header{Key: key, ContentType: contentType}
	err := d.within(ctx, func(root *os.Root) error {
		d.sweep(root)
		temp := tempPrefix + strings.ToLower(rand.Text())
		f, err := root.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err != nil {
			return d.fault(fault.WriteFailed, err)
		}
		if err = d.fill(ctx, f, &h, r); err == nil {
			err = d.publish(root, temp, &h)
		}
		if err != nil {
			_ = root.Remove(temp) // or else a sweep will
		}
		return err
	})
	if err != nil {
		return Header{}, err
	}
	return h, nil
}

// fill writes a blob's file, completing h as it learns, and closes it.
func (d *dir) fill(ctx context.Context, f *os.File, h *Header, r io.Reader) (err error) {
	content := codedWriter{d, io.NewOffsetWriter(f, ContentOffset(h.Key))}
	if h.Size, h.ETag, err = copyHashed(ctx, content, r); err != nil {
		f.Close()
		return err
	}
	if _, err = f.WriteAt(EncodeHeader(*h), 0); err == nil {
		err = f.Sync()
	}
	return d.fault(fault.WriteFailed, errors.Join(err, f.Close()))
}

func (d *dir) publish(root *os.Root, temp string, h *Header) error {
	info, err := root.Stat(temp)
	if err == nil {
		h.Modified = info.ModTime().UTC()
		err = root.Rename(temp, fileName(h.Key))
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fault.New(fault.Retryable, "writing blob %q stalled for so long that it was given up", h.Key)
	}
	if err == nil {
		err = syncFolder(d.path)
	}
	return d.fault(fault.WriteFailed, err)
}

// codedWriter tells the disk's errors from those of the reader being copied.
type codedWriter struct {
	d *dir
	w io.Writer
}

func (c codedWriter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	return n, c.d.fault(fault.WriteFailed, err)
}

type fileReader struct {
	*io.SectionReader
	io.Closer
}

func (d *dir) Get(ctx context.Context, key string) (Reader, Header, error) {
	if err := keyspace.Check(key); err != nil {
		return nil, Header{}, err
	}
	var f *os.File
	var h Header
	err := d.within(ctx, func(root *os.Root) (err error) {
		var size int64
		f, h, size, err = d.open(root, fileName(key))
		switch {
		case errors.Is(err, fault.NotFound):
			return missing(key)
		case err == nil && size != ContentOffset(key)+h.Size:
			return fault.New(fault.Corrupt, "blob %q is damaged: it holds %d bytes, not %d", key, size-ContentOffset(key), h.Size)
		}
		return err
	})
	if err != nil {
		if f != nil {
			f.Close()
		}
		return nil, Header{}, err
	}
	return fileReader{io.NewSectionReader(f, ContentOffset(key), h.Size), f}, h, nil
}

// open returns a blob's file, its header and the file's size.
func (d *dir) open(root *os.Root, name string) (*os.File, Header, int64, error) {
	f, err := root.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, Header{}, 0, missing(name)
	}
	if err != nil {
		return nil, Header{}, 0, d.fault(fault.Unavailable, err)
	}
	var start [MaxHeader]byte
	var n int
	info, err := f.Stat()
	if err == nil {
		n, err = f.ReadAt(start[:], 0)
	}
	if err != nil && err != io.EOF {
		f.Close()
		return nil, Header{}, 0, d.fault(fault.Unavailable, err)
	}
	h, ok := DecodeHeader(start[:n])
	if !ok || fileName(h.Key) != name {
		f.Close()
		return nil, Header{}, 0, fault.New(fault.Corrupt, "the blob file %s has a damaged header", filepath.Join(d.path, name))
	}
	h.Modified = info.ModTime().UTC()
	return f, h, info.Size(), nil
}

func (d *dir) Head(ctx context.Context, key string) (Header, error) {
	r, h, err := d.Get(ctx, key)
	if err == nil {
		r.Close()
	}
	return h, err
}

func (d *dir) Delete(ctx context.Context, key string) error {
	if err := keyspace.Check(key); err != nil {
		return err
	}
	return d.within(ctx, func(root *os.Root) error {
		_, err := d.remove(ctx, root, []string{key})
		return err
	})
}

func (d *dir) DeletePrefix(ctx context.Context, prefix string) (removed int, err error) {
	err = d.within(ctx, func(root *os.Root) error {
		keys, err := d.keys(ctx, root, prefix, keyspace.PrefixEnd(prefix))
		if err == nil {
			removed, err = d.remove(ctx, root, keys)
		}
		return err
	})
	return removed, err
}

func (d *dir) remove(ctx context.Context, root *os.Root, keys []string) (removed int, err error) {
	for _, key := range keys {
		if err := ctx.Err(); err != nil {
			return removed, err
		}
		if err := root.Remove(fileName(key)); err == nil {
			removed++
		} else if !errors.Is(err, fs.ErrNotExist) {
			return removed, d.fault(fault.WriteFailed, err)
		}
	}
	if removed == 0 {
		return 0, nil
	}
	return removed, d.fault(fault.WriteFailed, syncFolder(d.path))
}
