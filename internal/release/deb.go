package main

import (
	"crypto/md5"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"
	"time"
)

const (
	configFile = "etc/wavetrail/config.toml"
	docsFolder = "usr/share/doc/wavetrail"
)

const controlFormat = `Package: wavetrail
Version: %s
Architecture: %s
Maintainer: The Wavetrail authors
Installed-Size: %d
Depends: adduser, ca-certificates
Section: hamradio
Priority: optional
Description: self-hosted location history and radio spots
 Wavetrail keeps the tracks of phones and GPS loggers, follows Reverse Beacon
 Network spots, and shows where you were and who heard you there.
`

// deb returns a Debian binary package, as deb(5) describes it.
func deb(version, arch string, program []byte, documents []file, date time.Time) ([]byte, error) {
	data, err := fromPackaging([]file{
		{name: configFile, mode: 0o644},
		{name: "usr/lib/systemd/system/wavetrail.service", mode: 0o644},
		{name: "usr/sbin/wavetrailctl", mode: 0o755},
	})
	if err != nil {
		return nil, err
	}
	data = append(data, file{"usr/bin/wavetrail", 0o755, program})
	for _, f := range under(docsFolder, documents) {
		if data = append(data, f); f.name == docsFolder+"/LICENSE" {
			data = append(data, file{docsFolder + "/copyright", f.mode, f.content})
		}
	}
	var sums []byte
	var kilobytes int
	for _, f := range data {
		kilobytes += (len(f.content) + 1023) / 1024
		if f.name != configFile { // dpkg keeps a conffile's sum by itself
			sums = fmt.Appendf(sums, "%x  %s\n", md5.Sum(f.content), f.name)
		}
	}
	control, err := fromPackaging([]file{{name: "postinst", mode: 0o755}, {name: "prerm", mode: 0o755}, {name: "postrm", mode: 0o755}})
	if err != nil {
		return nil, err
	}
	control = append(control,
		file{"control", 0o644, fmt.Appendf(nil, controlFormat, version, arch, kilobytes)},
		file{"conffiles", 0o644, []byte("/" + configFile + "\n")},
		file{"md5sums", 0o644, sums})

	controlTar, err := tarred(under(".", control), date)
	if err != nil {
		return nil, err
	}
	dataTar, err := tarred(under(".", data), date)
	if err != nil {
		return nil, err
	}
	return ar([]file{{"debian-binary", 0o644, []byte("2.0\n")}, {"control.tar.gz", 0o644, controlTar}, {"data.tar.gz", 0o644, dataTar}}, date), nil
}

// fromPackaging fills each file from the one of the same base name in packaging/.
func fromPackaging(files []file) (_ []file, err error) {
	for i, f := range files {
		if files[i].content, err = fs.ReadFile(packaging, "packaging/"+path.Base(f.name)); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func ar(files []file, date time.Time) []byte {
	out := []byte("!<arch>\n")
	for _, f := range files {
		out = fmt.Appendf(out, "%-16s%-12d%-6d%-6d%-8o%-10d`\n", f.name, date.Unix(), 0, 0, f.mode, len(f.content))
		if out = append(out, f.content...); len(out)%2 == 1 {
			out = append(out, '\n')
		}
	}
	return out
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
