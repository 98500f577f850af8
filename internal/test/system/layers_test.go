package system

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// The layers of docs/architecture.md, from the bottom. A package may import its
// own layer and those below.
const (
	pure = iota
	foundation
	service
	edge
	wiring
)

// layers gives each folder's layer. A package takes the longest folder that holds it.
var layers = map[string]int{
	"internal/platform/fault":   pure,
	"internal/platform/name":    pure,
	"internal/platform/instant": pure,
	"internal/platform/csvcell": pure,
	"internal/tracks/track":     pure,
	"internal/tracks/segment":   pure,
	"internal/tracks/shape":     pure,
	"internal/tracks/delta":     pure,
	"internal/tracks/trackfile": pure,
	"internal/tracks/tracksim":  pure,
	"internal/tracks/draw":      pure,
	"internal/tracks/towns":     pure,
	"internal/radio/spot":       pure,
	"internal/radio/adif":       pure,
	"internal/radio/callsign":   pure,

	"storage":                    foundation,
	"migrations":                 foundation,
	"static":                     foundation,
	"wasm":                       foundation,
	"internal/config":            foundation,
	"internal/platform/disk":     foundation,
	"internal/platform/httpx":    foundation,
	"internal/platform/live":     foundation,
	"internal/platform/outbound": foundation,
	"internal/platform/wait":     foundation,

	"internal/platform": service,
	"internal/tracks":   service,
	"internal/radio":    service,
	"internal/heard":    service,
	"internal/personal": service,
	"internal/upkeep":   service,

	"api":           edge,
	"web":           edge,
	"internal/demo": edge,

	".":            wiring,
	"internal/cli": wiring,
}

// apart lists, for a folder, the folders that it must not import.
var apart = map[string][]string{
	"internal/tracks":   {"internal/radio", "internal/heard"},
	"internal/radio":    {"internal/tracks", "internal/heard"},
	"internal/platform": {"internal/tracks", "internal/radio", "internal/heard"},
	"api/tracks":        {"internal/radio", "internal/heard"},
}

// impure is what the bottom layer must do without.
var impure = []string{"database/sql", "net", "net/http", "os", "os/exec"}

const module = "github.com/wavetrail/wavetrail/"

type goPackage struct {
	path    string // within the module
	name    string
	imports []string
}

func listPackages(t *testing.T) (all []goPackage) {
	list := exec.Command("go", "list", "-f", `{{.ImportPath}}/. {{.Name}} {{join .Imports " "}}`, "./...")
	list.Dir = testbed.Root()
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		fields := strings.Fields(line)
		path := strings.TrimSuffix(strings.TrimPrefix(fields[0], module), "/.")
		all = append(all, goPackage{path, fields[1], fields[2:]})
	}
	return all
}

func within(pkg, folder string) bool {
	return pkg == folder || strings.HasPrefix(pkg, folder+"/")
}

// isTestSupport packages may import anything, and only tests may import them.
func isTestSupport(pkg string) bool {
	return strings.HasSuffix(pkg, "test") || within(pkg, "internal/test")
}

func layerOf(pkg string) (layer int, found bool) {
	longest := ""
	for folder := range layers {
		if within(pkg, folder) && len(folder) > len(longest) {
			longest = folder
		}
	}
	layer, found = layers[longest]
	return layer, found
}

// brokenRule says why pkg must not import path, or is empty if it may.
func brokenRule(pkg, path string) string {
	layer, _ := layerOf(pkg)
	imported, own := strings.CutPrefix(path, module)
	importedLayer, _ := layerOf(imported)
	switch {
	case layer == pure && slices.Contains(impure, path):
		return "a pure package uses no SQL, network or files"
	case within(path, "github.com/uptrace/bun") && !within(pkg, "storage"):
		return "only storage uses bun"
	case !own:
		return ""
	case isTestSupport(imported):
		return "only tests import test support"
	case importedLayer > layer:
		return "imports point downward"
	}
	for folder, others := range apart {
		if within(pkg, folder) && slices.ContainsFunc(others, func(other string) bool { return within(imported, other) }) {
			return "the halves stay apart"
		}
	}
	return ""
}

func TestImportsFollowTheLayers(t *testing.T) {
	for _, pkg := range listPackages(t) {
		if isTestSupport(pkg.path) {
			continue
		}
		if _, found := layerOf(pkg.path); !found {
			t.Errorf("%s is in no layer", pkg.path)
		}
		for _, path := range pkg.imports {
			if rule := brokenRule(pkg.path, path); rule != "" {
				t.Errorf("%s must not import %s: %s", pkg.path, path, rule)
			}
		}
	}
}

func TestNoTwoPackagesShareAName(t *testing.T) {
	named := map[string]string{}
	for _, pkg := range listPackages(t) {
		if other, taken := named[pkg.name]; taken && pkg.name != "main" {
			t.Errorf("%s and %s would need an import alias to be told apart", other, pkg.path)
		}
		named[pkg.name] = pkg.path
	}
}
