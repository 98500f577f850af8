package blob

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
)

// List reads names and sizes only, so a damaged blob is still listed, unless
// its key is too long for its file's name.
func (d *dir) List(ctx context.Context, prefix string, limit int, token string) ([]Header, string, error) {
	want, err := keyspace.ParsePage(prefix, limit, token)
	if err != nil {
		return nil, "", err
	}
	var found []Header
	err = d.within(ctx, func(root *os.Root) error {
		keys, err := d.keys(ctx, root, want.From, want.To)
		if err != nil {
			return err
		}
		for _, key := range keys {
			info, err := root.Stat(fileName(key))
			if errors.Is(err, fs.ErrNotExist) {
				continue
			}
			if err != nil {
				return d.fault(fault.Unavailable, err)
			}
			size := max(info.Size()-ContentOffset(key), 0)
			found = append(found, Header{Key: key, Size: size, Modified: info.ModTime().UTC()})
			if len(found) > want.Limit {
				break
			}
		}
		return nil
	})
	if err != nil {
		return nil, "", err
	}
	page, next := keyspace.Cut(want, found, func(h Header) string { return h.Key })
	return page, next, nil
}

// keys returns the keys with from <= key < to, sorted.
func (d *dir) keys(ctx context.Context, root *os.Root, from, to string) ([]string, error) {
	var keys []string
	err := d.eachName(root, func(name string) error {
		key, whole, ok := parseName(name)
		if !ok || key >= to || key < from && !strings.HasPrefix(from, key) {
			return nil
		}
		if !whole {
			f, h, _, err := d.open(root, name)
			if errors.Is(err, fault.NotFound) {
				return nil
			}
			if err != nil {
				return err
			}
			f.Close()
			key = h.Key
		}
		if from <= key && key < to {
			keys = append(keys, key)
		}
		return ctx.Err()
	})
	slices.Sort(keys)
	// A folder can yield a name twice if its file is replaced meanwhile.
	return slices.Compact(keys), err
}

func (d *dir) eachName(root *os.Root, visit func(name string) error) error {
	folder, err := root.Open(".")
	if err != nil {
		return d.fault(fault.Unavailable, err)
	}
	defer folder.Close()
	for {
		names, err := folder.Readdirnames(1024)
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return d.fault(fault.Unavailable, err)
		}
		for _, name := range names {
			if err := visit(name); err != nil {
				return err
			}
		}
	}
}
