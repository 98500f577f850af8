package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"
)

var (
	date       = time.Date(2026, 3, 4, 5, 6, 7, 0, time.UTC)
	repository = fstest.MapFS{
		"LICENSE": {Data: []byte("licence")}, "README.md": {Data: []byte("readme")}, "docs/install.md": {Data: []byte("page")},
		"docs/.DS_Store": {}, "api/openapi.yaml": {Data: []byte("routes")}, "api/api.go": {},
	}
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func mustTarget(t *testing.T, name string) target { return must(parseTargets(name))(t)[0] }

// missing skips the test, or fails it under CI=true.
func missing(t *testing.T, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// tool runs one of the programs that users unpack a release with.
func tool(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		missing(t, program+" is not installed")
	}
	return string(must(output(dir, nil, program, args...))(t))
}

func packAll(t *testing.T) map[string][]byte {
	r := release{"v1.2.0", date, must(readDocuments(repository))(t)}
	packages := map[string][]byte{}
	for _, target := range targets {
		if err := r.pack(target, []byte("program for "+target.String()), []byte("notices"), packages); err != nil {
			t.Fatal(err)
		}
	}
	return packages
}

func published(t *testing.T) string {
	dir := t.TempDir()
	for _, packages := range []map[string][]byte{{"wavetrail-1.1.0-linux-amd64.tar.gz": nil, "wavetrail_1.1.0_amd64.deb": nil}, packAll(t)} {
		if err := publish(dir, packages); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// contents maps each file to its content. A star follows the name of an executable.
func contents(t *testing.T, root fs.FS) map[string]string {
	files := map[string]string{}
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			content := must(fs.ReadFile(root, name))(t)
			if must(entry.Info())(t).Mode()&0o100 != 0 {
				name += "*"
			}
			files[name] = string(content)
		}
		return err
	})
	return must(files, err)(t)
}

func same[T any](t *testing.T, what string, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func documentsIn(folder string) map[string]string {
	return map[string]string{folder + "LICENSE": "licence", folder + "README.md": "readme", folder + "docs/install.md": "page",
		folder + "api/openapi.yaml": "routes", folder + "THIRD-PARTY-NOTICES.txt": "notices"}
}

func TestAReleaseReplacesTheLastAndIsSummed(t *testing.T) {
	dir := published(t)
	want := []string{"SHA256SUMS", "wavetrail-1.2.0-linux-amd64.tar.gz", "wavetrail-1.2.0-linux-arm64.tar.gz", "wavetrail-1.2.0-linux-armv7.tar.gz",
		"wavetrail-1.2.0-macos-amd64.tar.gz", "wavetrail-1.2.0-macos-arm64.tar.gz", "wavetrail-1.2.0-windows-amd64.zip",
		"wavetrail_1.2.0_amd64.deb", "wavetrail_1.2.0_arm64.deb", "wavetrail_1.2.0_armhf.deb"}
	same(t, "files", want, slices.Sorted(maps.Keys(contents(t, os.DirFS(dir)))))
	same(t, "sums", strings.Join(want[1:], ": OK\n")+": OK\n", tool(t, dir, "sha256sum", "-c", "SHA256SUMS"))
}

func TestArchives(t *testing.T) {
	dir, unpacked := published(t), t.TempDir()
	tool(t, dir, "tar", "-xzf", "wavetrail-1.2.0-linux-armv7.tar.gz", "-C", unpacked)
	want := documentsIn("wavetrail-1.2.0-linux-armv7/")
	want["wavetrail-1.2.0-linux-armv7/wavetrail*"] = "program for linux/arm"
	same(t, "tar", want, contents(t, os.DirFS(unpacked)))

	archive := packAll(t)["wavetrail-1.2.0-windows-amd64.zip"]
	want = documentsIn("wavetrail-1.2.0-windows-amd64/")
	want["wavetrail-1.2.0-windows-amd64/wavetrail.exe*"] = "program for windows/amd64"
	same(t, "zip", want, contents(t, must(zip.NewReader(bytes.NewReader(archive), int64(len(archive))))(t)))
}

func TestDebianPackage(t *testing.T) {
	const name = "wavetrail_1.2.0_armhf.deb"
	dir, root := published(t), filepath.Join(t.TempDir(), "root")
	same(t, "fields", "Package: wavetrail\nVersion: 1.2.0\nArchitecture: armhf\nDepends: adduser, ca-certificates\n",
		tool(t, dir, "dpkg-deb", "--field", name, "Package", "Version", "Architecture", "Depends"))
	for line := range strings.Lines(tool(t, dir, "dpkg-deb", "--contents", name)) {
		if !strings.Contains(line, " root/root ") || !strings.Contains(line, " 2026-03-0") {
			t.Errorf("wrong owner or date: %s", line)
		}
	}
	tool(t, dir, "dpkg-deb", "--raw-extract", name, root)
	tool(t, root, "md5sum", "-c", "DEBIAN/md5sums")
	for _, script := range []string{"DEBIAN/postinst", "DEBIAN/prerm", "DEBIAN/postrm", "usr/sbin/wavetrailctl"} {
		tool(t, root, "sh", "-n", script)
	}

	got, want := contents(t, os.DirFS(root)), documentsIn("usr/share/doc/wavetrail/")
	delete(got, "DEBIAN/control")
	delete(got, "DEBIAN/md5sums")
	want["DEBIAN/conffiles"] = "/etc/wavetrail/config.toml\n"
	want["usr/bin/wavetrail*"] = "program for linux/arm"
	want["usr/share/doc/wavetrail/copyright"] = "licence"
	for _, name := range []string{"DEBIAN/postinst*", "DEBIAN/prerm*", "DEBIAN/postrm*", "usr/sbin/wavetrailctl*",
		"etc/wavetrail/config.toml", "usr/lib/systemd/system/wavetrail.service"} {
		want[name] = string(must(os.ReadFile(filepath.Join("packaging", filepath.Base(strings.TrimSuffix(name, "*")))))(t))
	}
	same(t, "files", want, got)
}

func TestTheSameSourceGivesTheSameBytes(t *testing.T) {
	same(t, "packages", packAll(t), packAll(t))
}

func TestDebianVersionsKeepTheirOrder(t *testing.T) {
	previous := "0~0"
	for _, c := range [][2]string{
		{"219a458", "0~20260304050607.219a458"},
		{"dev-dirty", "0~20260304050607.dev.dirty"},
		{"v0.1.0", "0.1.0"},
		{"v1.2.0-rc-1", "1.2.0~rc.1"},
		{"v1.2.0-rc-1-3-gabc1234", "1.2.0~rc.1+3.gabc1234"},
		{"v1.2.0", "1.2.0"},
		{"v1.2.0-9-gfff1234-dirty", "1.2.0+9.gfff1234.dirty"},
		{"v1.2.0-10-gabc1234", "1.2.0+10.gabc1234"},
		{"1.10.0-dirty", "1.10.0+dirty"},
	} {
		got := debianVersion(c[0], date)
		same(t, c[0], c[1], got)
		tool(t, ".", "dpkg", "--compare-versions", previous, "lt", got)
		previous = got
	}
}

func TestRefusals(t *testing.T) {
	withoutReadme := maps.Clone(repository)
	delete(withoutReadme, "README.md")
	_, incomplete := readDocuments(withoutReadme)
	t.Setenv("SOURCE_DATE_EPOCH", "yesterday")
	_, undated := sourceDate()
	for want, err := range map[string]error{
		`-version is ""`:             run("", "linux/amd64"),
		`-version is "../v1"`:        run("../v1", "linux/amd64"),
		`1 to 64`:                    run(strings.Repeat("1", 65), "linux/amd64"),
		`unknown target "plan9/arm"`: run("v1.2.0", "linux/amd64,plan9/arm"),
		"needs README.md":            incomplete,
		"Unix seconds":               undated,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
