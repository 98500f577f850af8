package system

import (
	"path/filepath"
	"testing"

	"github.com/wavetrail/wavetrail/internal/config"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// This is tested here because internal/release is a module of its own, and cannot import config.
func TestTheDebianPackagesConfigLoadsAndListensOnLoopback(t *testing.T) {
	loaded, err := config.Load(filepath.Join(testbed.Root(), "internal", "release", "packaging", "config.toml"))
	if err != nil {
		t.Fatal(err)
	}
	if loaded.Listen != "127.0.0.1:8083" {
		t.Errorf("it listens on %s", loaded.Listen)
	}
}
