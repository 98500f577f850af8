package radio

import (
	"cmp"
	"net/http"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/feeds"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
)

// MaxLinkBody bounds the body of an operator's link, in bytes.
const MaxLinkBody = 64 << 10

// link is an operator as one viewer sees it.
type link struct {
	stations.Operator
	Source feeds.Source `json:"source"`
	Mine   bool         `json:"mine"`
}

func linkFor(v *auth.Viewer, o stations.Operator) link {
	l := link{o, feeds.FromDashboard, v.Owns(o.User)}
	if o.InConfig() {
		l.Source = feeds.FromConfig
	}
	if !l.Mine || l.Devices == nil {
		l.Devices = []string{}
	}
	if !l.Mine && !v.Admin {
		l.User = ""
	}
	return l
}

func (h heardHandler) operators(w http.ResponseWriter, r *http.Request) error {
	atlas, err := h.Stations.Current(r.Context())
	if err != nil {
		return err
	}
	links := []link{}
	for _, o := range atlas.Operators() {
		links = append(links, linkFor(auth.From(r.Context()), o))
	}
	return httpx.JSON(w, http.StatusOK, links)
}

func (h heardHandler) operator(w http.ResponseWriter, r *http.Request) error {
	atlas, err := h.Stations.Current(r.Context())
	if err != nil {
		return err
	}
	o, linked := atlas.Operator(r.PathValue("callsign"))
	if !linked {
		return stations.ErrNotLinked(r.PathValue("callsign"))
	}
	return httpx.JSON(w, http.StatusOK, linkFor(auth.From(r.Context()), o))
}

// link takes a link as GET gives it, and ignores the keys that are the server's to set.
func (h heardHandler) link(w http.ResponseWriter, r *http.Request) error {
	var body link
	if err := httpx.ReadJSON(w, r, MaxLinkBody, &body); err != nil {
		return err
	}
	v, call := auth.From(r.Context()), r.PathValue("callsign")
	if body.Callsign != "" && callsign.Base(body.Callsign) != callsign.Base(call) {
		return fault.New(fault.Invalid, "the body names %.40q but the address names %.40q", body.Callsign, call)
	}
	body.Callsign, body.User = call, cmp.Or(body.User, v.Name)
	saved, err := h.Stations.Link(r.Context(), body.Operator, v.Owns)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, linkFor(v, saved))
}

func (h heardHandler) unlink(w http.ResponseWriter, r *http.Request) error {
	v := auth.From(r.Context())
	if err := h.Stations.Unlink(r.Context(), r.PathValue("callsign"), func(user string) bool { return v.Admin || v.Owns(user) }); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}
