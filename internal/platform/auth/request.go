package auth

import (
	"cmp"
	"net/http"

	"github.com/wavetrail/wavetrail/internal/platform/name"
)

// named returns the query's user and device. Left out, they are the viewer's own.
func named(r *http.Request, action string, may func(v *Viewer, user, device string) bool) (user, device string, err error) {
	v, query := From(r.Context()), r.URL.Query()
	user, device, err = name.Pair(cmp.Or(query.Get("user"), v.Name), cmp.Or(query.Get("device"), v.Device))
	if err == nil && !may(v, user, device) {
		err = Denied(action, user, device)
	}
	return user, device, err
}

// Readable returns the device that the query names, if the viewer may see it.
func Readable(r *http.Request) (user, device string, err error) {
	return named(r, "read", (*Viewer).CanRead)
}

// Publishable returns the device that the query names, if the viewer may add positions to it.
func Publishable(r *http.Request) (user, device string, err error) {
	return named(r, "write to", (*Viewer).CanPublish)
}

// Owned returns the device that the query names, if it is the viewer's own.
func Owned(r *http.Request) (user, device string, err error) {
	return named(r, "change", func(v *Viewer, user, _ string) bool { return v.Owns(user) })
}
