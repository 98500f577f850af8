package web

import (
	"net/url"
	"strconv"

	"github.com/a-h/templ"
)

// An action is what a button or a form does. static/js/actions.js carries it
// out, and then refreshes the page's lists.
type action struct {
	label   string // of the button
	subject string // the row's name, for a screen reader; it makes the button small
	id      string
	class   string

	dialog string // a fragment to open, with its query
	more   string // a fragment, with its query, that the button's list shows from now on
	// call is a method and a path under /api/v1/. A form sends its fields as
	// the JSON body, except those that the path names as {field}.
	call    string
	body    string // JSON that a button sends
	version int64  // for If-Match
	upload  bool   // the body is a file that the viewer picks

	confirm      string // a question to ask first; the button's children explain it
	confirmLabel string
	done         string // shown after success; after an upload, the file's name goes before it
	keepOpen     bool   // the form's dialog stays open after success
	newSession   bool   // the call replaces the session's cookie
	hook         string // the name that a script gave to defineHook
}

func (a action) attributes() templ.Attributes {
	all := templ.Attributes{"data-upload": a.upload, "data-keep-open": a.keepOpen, "data-new-session": a.newSession}
	for name, value := range map[string]string{
		"id": a.id, "data-call": a.call, "data-body": a.body, "data-done": a.done, "data-hook": a.hook,
		"data-confirm": a.confirm, "data-confirm-label": a.confirmLabel,
	} {
		if value != "" {
			all[name] = value
		}
	}
	if a.dialog != "" {
		all["data-dialog"] = fragmentPath + a.dialog
	}
	if a.more != "" {
		all["data-more"] = fragmentPath + a.more
	}
	if a.version != 0 {
		all["data-version"] = strconv.FormatInt(a.version, 10)
	}
	return all
}

// link adds a query to a path. Params are names and values in turn; an empty value is left out.
func link(path string, params ...string) string {
	query := queryOf(params)
	if len(query) == 0 {
		return path
	}
	return path + "?" + query.Encode()
}

func queryOf(params []string) url.Values {
	query := url.Values{}
	for i := 0; i < len(params); i += 2 {
		if params[i+1] != "" {
			query.Set(params[i], params[i+1])
		}
	}
	return query
}

// item returns the path of one named record.
func item(collection, name string) string {
	return collection + "/" + url.PathEscape(name)
}
