package imports

import (
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

// ParseColumns reads HEADER=meaning pairs, as flags and queries give them.
func ParseColumns(pairs []string) (map[string]string, error) {
	if len(pairs) == 0 {
		return nil, nil
	}
	columns := map[string]string{}
	for _, pair := range pairs {
		i := strings.LastIndex(pair, "=")
		if i < 0 {
			return nil, fault.New(fault.Invalid, "the column %.80q is not HEADER=meaning", pair)
		}
		columns[pair[:i]] = pair[i+1:]
	}
	return columns, nil
}
