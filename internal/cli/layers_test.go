package cli_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/testbed"
)

// layers are those of docs/architecture.md, from the bottom. A name covers its
// subpackages. A package may import its own layer and those below.
var layers = [][]string{
	{"internal/track", "internal/trackfile", "internal/tracksim", "internal/spot", "internal/callsign", "internal/draw", "internal/places",
		"internal/fault", "internal/name", "internal/instant"},
	{"storage", "migrations", "static", "wasm", "internal/live", "internal/route", "internal/config", "internal/sdcard", "internal/receiver", "internal/relay",
		"internal/download", "internal/wait"},
	{"internal/imports", "internal/ingest", "internal/history", "internal/auth", "internal/share", "internal/owntracks", "internal/recorder",
		"internal/stations", "internal/alerts", "internal/upkeep"},
	{"api", "web", "internal/feed", "internal/radio", "internal/demo"},
	{"internal/cli", "internal/release", "."},
}

// impure is what the bottom layer must do without.
var impure = []string{"database/sql", "net", "net/http", "os", "os/exec"}

// testSupport may import anything, and only tests may import it.
func testSupport(pkg string) bool {
	return strings.HasSuffix(pkg, "test") || pkg == "internal/testbed" || pkg == "internal/bench"
}

func layerOf(pkg string) int {
	return slices.IndexFunc(layers, func(names []string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return pkg == name || strings.HasPrefix(pkg, name+"/") })
	})
}

func TestImportsPointDownward(t *testing.T) {
	const module = "github.com/wavetrail/wavetrail/"
	list := exec.Command("go", "list", "-f", `{{.ImportPath}}/. {{join .Imports " "}}`, "./...")
	list.Dir = testbed.Root()
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		fields := strings.Fields(line)
		pkg := strings.TrimSuffix(strings.TrimPrefix(fields[0], module), "/.")
		layer := layerOf(pkg)
		if testSupport(pkg) {
			continue
		} else if layer < 0 {
			t.Errorf("%s is in no layer", pkg)
			continue
		}
		for _, path := range fields[1:] {
			if imported, own := strings.CutPrefix(path, module); own && (layerOf(imported) > layer || testSupport(imported)) ||
				layer == 0 && slices.Contains(impure, path) ||
				strings.HasPrefix(path, "github.com/uptrace/bun") && !strings.HasPrefix(pkg, "storage") {
				t.Errorf("%s must not import %s", pkg, path)
			}
		}
	}
}
