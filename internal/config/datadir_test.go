package config

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestPlatformDataDir(t *testing.T) {
	type env = map[string]string
	for _, c := range []struct {
		goos string
		env  env
		want string
	}{
		{"linux", env{"HOME": "/home/zoe"}, "/home/zoe/.local/share/wavetrail"},
		{"linux", env{"HOME": "/home/zoe", "XDG_DATA_HOME": "/data"}, "/data/wavetrail"},
		{"linux", env{"HOME": "/home/zoe", "XDG_DATA_HOME": "relative"}, "/home/zoe/.local/share/wavetrail"},
		{"linux", env{"HOME": "/nonexistent"}, "/var/spool/wavetrail"},
		{"linux", env{"HOME": "/"}, "/var/spool/wavetrail"},
		{"linux", nil, "/var/spool/wavetrail"},
		{"darwin", env{"HOME": "/Users/zoe", "XDG_DATA_HOME": "/data"}, "/Users/zoe/Library/Application Support/wavetrail"},
		{"darwin", nil, "/var/spool/wavetrail"},
		{"windows", env{"LOCALAPPDATA": "C:/Users/zoe/AppData/Local"}, "C:/Users/zoe/AppData/Local/wavetrail"},
		{"windows", env{"HOME": "/home/zoe"}, "D:/apps/wavetrail"},
	} {
		got, err := platformDataDir(c.goos, func(name string) string { return c.env[name] },
			func() (string, error) { return "D:/apps/wavetrail.exe", nil })
		if err != nil || filepath.ToSlash(got) != c.want {
			t.Errorf("%s with %v: got %q, %v; want %q", c.goos, c.env, got, err, c.want)
		}
	}
	_, err := platformDataDir("windows", func(string) string { return "" }, func() (string, error) { return "", os.ErrNotExist })
	if !errors.Is(err, os.ErrNotExist) {
		t.Errorf("with nowhere to go: %v", err)
	}
}

func TestDataDirPrecedence(t *testing.T) {
	home := t.TempDir()
	t.Chdir(home)
	for _, name := range []string{"HOME", "XDG_DATA_HOME", "LOCALAPPDATA"} {
		t.Setenv(name, home)
	}
	for _, c := range []struct{ flag, env, want string }{{"flag", "env", "flag"}, {"", "env", "env"}, {"", "", "wavetrail"}} {
		t.Setenv("WAVETRAIL_DATA", c.env)
		if got, err := DataDir(c.flag); err != nil || !filepath.IsAbs(got) || filepath.Base(got) != c.want {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
}
