package tracks

import (
	"net"
	"net/http"
	"net/url"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
)

// reach says whether a phone can reach this server, as far as the server can tell.
type reach struct {
	Reachable bool     `json:"reachable"`
	Steps     []string `json:"steps"` // that are missing, in the order to take them
}

func (a *API) getReach(w http.ResponseWriter, r *http.Request) error {
	steps := a.missingSteps(r)
	return httpx.JSON(w, http.StatusOK, reach{len(steps) == 0, steps})
}

// missingSteps returns what has to be done before a phone can post to the address that it would be given.
func (a *API) missingSteps(r *http.Request) []string {
	policy := a.Auth.Policy()
	listening := httpx.ListenAddress(r)
	_, port, _ := net.SplitHostPort(listening) // a listener's address always has a port
	given, err := url.Parse(policy.BaseURL(r))
	isLocalAddress := err != nil || auth.IsLoopback(given.Host)
	// A public_url on the server's own port names the server itself. Any other address that leads here is a proxy's.
	isProxied := !isLocalAddress && (given.Port() != port || given.Host == r.Host) || auth.ThroughProxy(r)

	steps := []string{}
	if auth.From(r.Context()).Local {
		steps = append(steps, "Create an account. Until there is one, the server answers only this computer.")
	}
	if auth.IsLoopback(listening) && !isProxied {
		steps = append(steps, "Restart the server with --listen 0.0.0.0:"+port+", or put it behind a proxy. It now listens on "+listening+", which only this computer can reach.")
	}
	switch {
	case isLocalAddress && policy.PublicURL != "":
		steps = append(steps, "Set [http] public_url to the address that your phone will use. It is now "+policy.PublicURL+", which works only on this computer.")
	case isLocalAddress:
		steps = append(steps, "Open Wavetrail by the address that your phone will use, or set [http] public_url to that address.")
	}
	return steps
}
