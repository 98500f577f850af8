package owntracks

import (
	"sync"
	"time"
)

const (
	// zoneCell is the side, in degrees × 1e7, of the squares whose zone is remembered: about 2 km.
	zoneCell = 200_000
	// maxCells bounds that memory; a full one starts again.
	maxCells = 1 << 15
)

type cell struct{ south, west int64 }

func cellOf(lat, lon int32) cell {
	floor := func(v, half int64) int64 { return (v+half)/zoneCell*zoneCell - half }
	return cell{floor(int64(lat), 90e7), floor(int64(lon), 180e7)}
}

// zones finds time zones. The zero value is ready.
type zones struct {
	mu    sync.Mutex
	cells map[cell]string // "" where a border runs through
	named map[string]*time.Location
}

// at returns the name of the zone at a place, or "".
func (z *zones) at(lat, lon int32) string {
	c := cellOf(lat, lon)
	z.mu.Lock()
	name, known := z.cells[c]
	z.mu.Unlock()
	if !known {
		name = findZone(c.south, c.west)
		if north, east := c.south+zoneCell, c.west+zoneCell; name != findZone(north, c.west) || name != findZone(c.south, east) || name != findZone(north, east) {
			name = ""
		}
		z.mu.Lock()
		if z.cells == nil || len(z.cells) >= maxCells {
			z.cells = map[cell]string{}
		}
		z.cells[c] = name
		z.mu.Unlock()
	}
	if name == "" {
		return findZone(int64(lat), int64(lon))
	}
	return name
}

// load returns the named zone, or nil if there is none.
func (z *zones) load(name string) *time.Location {
	if name == "" || name == "Local" {
		return nil
	}
	z.mu.Lock()
	defer z.mu.Unlock()
	zone, known := z.named[name]
	if !known {
		zone, _ = time.LoadLocation(name)
		if z.named == nil || len(z.named) >= 1000 {
			z.named = map[string]*time.Location{}
		}
		z.named[name] = zone
	}
	return zone
}
