package blob_test

import (
	"path/filepath"
	"testing"

	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/blob/blobtest"
)

func TestMemory(t *testing.T) {
	blobtest.Run(t, func(*testing.T) blob.Store { return blob.NewMemory() })
}

func TestDir(t *testing.T) {
	blobtest.Run(t, func(t *testing.T) blob.Store {
		s, err := blob.OpenDir(filepath.Join(t.TempDir(), "data", "blobs"))
		if err != nil {
			t.Fatal(err)
		}
		return s
	})
}
