package owntracks

import (
	"sync"
	"time"
)

// zones remembers the time zones that positions name. The zero value is ready.
type zones struct {
	mu    sync.Mutex
	named map[string]*time.Location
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
