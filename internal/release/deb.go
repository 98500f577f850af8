package main

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/goreleaser/nfpm/v2"
	"github.com/goreleaser/nfpm/v2/deb"
	"github.com/goreleaser/nfpm/v2/files"
)

const (
	configFile = "etc/wavetrail/config.toml"
	docsFolder = "usr/share/doc/wavetrail"
)

const description = `self-hosted location history and radio spots
Wavetrail keeps the tracks of phones and GPS loggers, follows Reverse Beacon
Network spots, and shows where you were and who heard you there.`

// debianPackage returns a .deb that installs the program as a service.
func debianPackage(version, arch string, program []byte, documents []file, date time.Time) ([]byte, error) {
	// nfpm reads what it packs from disk.
	scratch, err := os.MkdirTemp("", "wavetrail-deb-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	if err := os.CopyFS(scratch, packaging); err != nil {
		return nil, err
	}
	source := func(name string) string { return filepath.Join(scratch, "packaging", name) }

	info := &nfpm.Info{
		Name:            "wavetrail",
		Version:         version,
		VersionSchema:   "none",
		Arch:            arch,
		Maintainer:      "The Wavetrail authors",
		Section:         "hamradio",
		Priority:        "optional",
		Description:     description,
		MTime:           date,
		DisableGlobbing: true,
	}
	info.Depends = []string{"adduser", "ca-certificates"}
	info.Scripts = nfpm.Scripts{PostInstall: source("postinst"), PreRemove: source("prerm"), PostRemove: source("postrm")}
	install := func(from, to, kind string, mode fs.FileMode) {
		content := &files.Content{Source: from, Destination: "/" + to, Type: kind, FileInfo: &files.ContentFileInfo{Mode: mode}}
		info.Contents = append(info.Contents, content)
	}
	install(source("config.toml"), configFile, files.TypeConfig, 0o644)
	install(source("wavetrail.service"), "usr/lib/systemd/system/wavetrail.service", files.TypeFile, 0o644)
	install(source("wavetrailctl"), "usr/sbin/wavetrailctl", files.TypeFile, 0o755)
	for i, f := range append(under(docsFolder, documents), file{"usr/bin/wavetrail", 0o755, program}) {
		staged := filepath.Join(scratch, strconv.Itoa(i))
		if err := os.WriteFile(staged, f.content, 0o600); err != nil {
			return nil, err
		}
		install(staged, f.name, files.TypeFile, f.mode)
		if f.name == docsFolder+"/LICENSE" {
			install(staged, docsFolder+"/copyright", files.TypeFile, f.mode)
		}
	}

	var out bytes.Buffer
	err = deb.Default.Package(nfpm.WithDefaults(info), &out)
	return out.Bytes(), err
}

// described splits what `git describe` prints: a number, a pre-release, and what came after the tag.
var described = regexp.MustCompile(`^v?(\d+(?:\.\d+)+)(-.+?)??(-\d+-g[0-9a-f]+(?:-dirty)?|-dirty)?$`)

// debianVersion keeps the order of releases under dpkg's rules. A build without
// a tag sorts by its date, before every release.
func debianVersion(version string, date time.Time) string {
	parts := described.FindStringSubmatch(version)
	if parts == nil {
		version = "0~" + date.Format("20060102150405") + "." + version
	} else {
		version = parts[1] + strings.Replace(parts[2], "-", "~", 1) + strings.Replace(parts[3], "-", "+", 1)
	}
	return strings.ReplaceAll(version, "-", ".") // a hyphen would start a Debian revision
}
