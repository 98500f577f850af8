package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// target is a platform, under Go's names.
type target struct {
	os, arch string
	label    string // in the archive's name
	debian   string // Debian's name for the architecture, if there is a .deb
}

var targets = []target{
	{"linux", "amd64", "linux-amd64", "amd64"},
	{"linux", "arm64", "linux-arm64", "arm64"},
	{"linux", "arm", "linux-armv7", "armhf"},
	{"darwin", "amd64", "macos-amd64", ""},
	{"darwin", "arm64", "macos-arm64", ""},
	{"windows", "amd64", "windows-amd64", ""},
}

// browser is the platform of the WASM module that every program embeds.
var browser = target{os: "js", arch: "wasm"}

func (t target) String() string { return t.os + "/" + t.arch }

func targetNames() (names []string) {
	for _, t := range targets {
		names = append(names, t.String())
	}
	return names
}

func parseTargets(list string) (chosen []target, err error) {
	known := targetNames()
	for name := range strings.SplitSeq(list, ",") {
		i := slices.Index(known, strings.TrimSpace(name))
		if i < 0 {
			return nil, fmt.Errorf("unknown target %q; choose from %s", name, strings.Join(known, ", "))
		}
		chosen = append(chosen, targets[i])
	}
	return chosen, nil
}

func (t target) program() string {
	if t.os == "windows" {
		return "wavetrail.exe"
	}
	return "wavetrail"
}

// env also fixes the instruction sets, which the builder's own settings could raise.
func (t target) env() []string {
	return []string{"CGO_ENABLED=0", "GOOS=" + t.os, "GOARCH=" + t.arch, "GOAMD64=v1", "GOARM64=v8.0", "GOARM=7"}
}

func (t target) compile(version string) ([]byte, error) {
	scratch, err := os.MkdirTemp("", "wavetrail-release-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	path := filepath.Join(scratch, t.program())
	ldflags := "-s -w -X github.com/wavetrail/wavetrail/internal/cli.version=" + version
	if _, err := output(".", t.env(), "go", "build", "-trimpath", "-ldflags", ldflags, "-o", path, "."); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

// output runs a program in dir. Its error holds what the program complained of.
func output(dir string, env []string, program string, args ...string) ([]byte, error) {
	var complaint bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stderr = dir, &complaint
	cmd.Env = append(cmd.Environ(), env...)
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w\n%s", program, args[0], err, bytes.TrimSpace(complaint.Bytes()))
	}
	return out, nil
}
