package feeds

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/source/telnet"
)

// DefaultKind is the kind of a feed that names none.
const DefaultKind = "telnet"

// kinds is the table of the kinds of feed, by the name that a feed's kind gives.
var kinds = map[string]source.Source{
	"telnet": telnet.Source{},
}

// Kinds returns the names of the kinds of feed, sorted.
func Kinds() []string { return slices.Sorted(maps.Keys(kinds)) }

func (f FeedSpec) kindName() string { return cmp.Or(f.Kind, DefaultKind) }

// kind returns nil if the table has no such kind.
func (f FeedSpec) kind() source.Source { return kinds[f.kindName()] }

func (f FeedSpec) logsIn() bool { return f.kind() != nil && f.kind().LogsIn() }

func errUnknownKind(name string) error {
	return fmt.Errorf("kind is %.40q; it must be %s", name, strings.Join(Kinds(), " or "))
}
