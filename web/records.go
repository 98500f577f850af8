package web

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
)

const apiPath = "/api/v1/"

// get returns what the API answers this viewer at a path under /api/v1/. It
// calls the route's own handler, so a page can show only what the API would.
// On a failure it returns the zero value, and fails what is being rendered.
func get[T any](v view, path string) (record T) {
	if v.public() {
		v.fail(fault.New(fault.Internal, "a public page cannot read %s: its viewer need not be a member", path))
		return record
	}
	address, err := url.Parse(apiPath + path)
	if err != nil {
		v.fail(err)
		return record
	}
	r := v.request.Clone(v.request.Context())
	r.Method = http.MethodGet
	r.URL = address
	reply := &apiReply{admin: v.Admin, err: fault.New(fault.NotFound, "there is no such route")}
	v.api.ServeHTTP(reply, r)
	v.fail(reply.err)
	v.fail(json.Unmarshal(reply.Bytes(), &record))
	return record
}

// apiReply takes the answer of a handler that get calls.
type apiReply struct {
	bytes.Buffer
	admin bool // the viewer is an administrator
	err   error
}

func (*apiReply) Header() http.Header { return http.Header{} }
func (*apiReply) WriteHeader(int)     {}

// readRoutes routes the calls of get, whose viewer the page's route has admitted as a member.
func readRoutes(routes []httpx.Route) *http.ServeMux {
	mux := http.NewServeMux()
	for _, route := range routes {
		if !strings.HasPrefix(route.Pattern, "GET "+apiPath) {
			continue
		}
		mux.HandleFunc(route.Pattern, func(w http.ResponseWriter, r *http.Request) {
			reply := w.(*apiReply)
			if route.Access == httpx.Admin && !reply.admin {
				reply.err = fault.New(fault.Forbidden, "only an administrator may do this")
				return
			}
			reply.err = route.Handle(w, r)
		})
	}
	return mux
}
