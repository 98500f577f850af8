package feeds

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/source/aprs"
	"github.com/wavetrail/wavetrail/internal/radio/source/pota"
	"github.com/wavetrail/wavetrail/internal/radio/source/pskreporter"
	"github.com/wavetrail/wavetrail/internal/radio/source/telnet"
	"github.com/wavetrail/wavetrail/internal/radio/source/wsjtx"
)

// DefaultKind is the kind of a feed that names none.
const DefaultKind = "telnet"

// kind is a kind of feed, with those of the optional keys that it takes.
type kind struct {
	source.Source
	keys string
}

// kinds is the table of the kinds of feed, by the name that a feed's kind gives.
var kinds = map[string]kind{
	"telnet":      {telnet.Source{}, "host port password commands"},
	"pskreporter": {pskreporter.Source{}, "host port url calls"},
	"aprs":        {aprs.Source{}, "host port calls"},
	"pota":        {pota.Source{}, "host url calls"},
	"wsjtx":       {wsjtx.Source{}, "listen set_grid calls"},
}

// Kinds returns the names of the kinds of feed, sorted.
func Kinds() []string { return slices.Sorted(maps.Keys(kinds)) }

func (f FeedSpec) kindName() string { return cmp.Or(f.Kind, DefaultKind) }

// kind returns nil if the table has no such kind.
func (f FeedSpec) kind() source.Source { return kinds[f.kindName()].Source }

func (f FeedSpec) logsIn() bool { return f.kind() != nil && f.kind().LogsIn() }

// validateKeys refuses a key that the feed's kind would ignore.
func (f FeedSpec) validateKeys() error {
	given := map[string]bool{
		"host": f.Host != "", "port": f.Port != 0, "password": f.Password != "", "commands": len(f.Commands) > 0,
		"url": f.URL != "", "listen": f.Listen != "", "set_grid": f.SetGrid, "calls": len(f.Calls) > 0,
	}
	taken := strings.Fields(kinds[f.kindName()].keys)
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if given[key] && !slices.Contains(taken, key) {
			return fmt.Errorf("a feed of the kind %s takes no %s", f.kindName(), key)
		}
	}
	return nil
}

func errUnknownKind(name string) error {
	return fmt.Errorf("kind is %.40q; it must be one of %s", name, strings.Join(Kinds(), ", "))
}
