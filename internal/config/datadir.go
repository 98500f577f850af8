package config

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

const appFolder = "wavetrail"

// DataDir returns the absolute path of the data folder, without making it: flag
// if it is set, else $WAVETRAIL_DATA, else the platform's default.
func DataDir(flag string) (string, error) {
	dir := cmp.Or(flag, os.Getenv("WAVETRAIL_DATA"))
	if dir == "" {
		var err error
		dir, err = platformDataDir(runtime.GOOS, os.Getenv, os.Executable)
		if err != nil {
			return "", fmt.Errorf("cannot find a data folder; name one with --data: %w", err)
		}
	}
	return filepath.Abs(dir)
}

// platformDataDir chooses a data folder and not a cache folder, as history must
// survive a cache cleaner.
func platformDataDir(goos string, getenv func(string) string, executable func() (string, error)) (string, error) {
	if goos == "windows" {
		if local := getenv("LOCALAPPDATA"); local != "" {
			return filepath.Join(local, appFolder), nil
		}
		program, err := executable()
		return filepath.Join(filepath.Dir(program), appFolder), err
	}
	home, xdg := getenv("HOME"), getenv("XDG_DATA_HOME")
	switch {
	case goos != "darwin" && strings.HasPrefix(xdg, "/"):
		return filepath.Join(xdg, appFolder), nil
	case !strings.HasPrefix(home, "/") || home == "/" || home == "/nonexistent": // service accounts
		return filepath.Join("/var/spool", appFolder), nil
	case goos == "darwin":
		return filepath.Join(home, "Library", "Application Support", appFolder), nil
	}
	return filepath.Join(home, ".local", "share", appFolder), nil
}
