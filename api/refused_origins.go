package api

import (
	"fmt"
	"log/slog"
	"net/http"
	"sync"
)

// maxRefusedOrigins is how many are logged in one run. Anyone can make origins up.
const maxRefusedOrigins = 100

// refusedOrigins logs each refused origin once: a browser hides why a socket or a fetch failed.
type refusedOrigins struct {
	mu     sync.Mutex
	logged map[string]bool
}

func (o *refusedOrigins) log(log *slog.Logger, r *http.Request) {
	origin := fmt.Sprintf("%.300s", r.Header.Get("Origin"))
	o.mu.Lock()
	defer o.mu.Unlock()
	if origin == "" || o.logged[origin] || len(o.logged) == maxRefusedOrigins {
		return
	}
	if o.logged == nil {
		o.logged = map[string]bool{}
	}
	o.logged[origin] = true
	log.Warn("a request from another site's page was refused; if the site is yours, list it in [http] allowed_origins, or have its proxy pass the Host header",
		"origin", origin, "host", fmt.Sprintf("%.300s", r.Host))
}
