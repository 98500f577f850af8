package radio

import (
	"errors"
	"net/http"
	"slices"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/radio/alerts"
	"github.com/wavetrail/wavetrail/internal/radio/feeds"
)

// AlertRoutes are all for administrators, because the addresses are secrets.
func AlertRoutes(service *alerts.Service, filters *feeds.Service) []httpx.Route {
	h := alertHandler{service, filters}
	return []httpx.Route{
		{Pattern: "GET /api/v1/alerts", Access: httpx.Admin, Handle: h.list},
		{Pattern: "GET /api/v1/alerts/{name}", Access: httpx.Admin, Handle: h.get},
		{Pattern: "PUT /api/v1/alerts/{name}", Access: httpx.Admin, Handle: h.save},
		{Pattern: "DELETE /api/v1/alerts/{name}", Access: httpx.Admin, Handle: h.delete},
		{Pattern: "POST /api/v1/alerts/{name}/test", Access: httpx.Admin, Handle: h.test},
	}
}

type alertHandler struct {
	alerts *alerts.Service
	radio  *feeds.Service
}

type alertView struct {
	alerts.Alert
	Source        feeds.Source `json:"source"`
	FilterMissing bool         `json:"filter_missing"`
}

func (h alertHandler) views(r *http.Request) ([]alertView, error) {
	all, err := h.alerts.All(r.Context())
	if err != nil {
		return nil, err
	}
	filters, err := h.radio.Filters(r.Context())
	views := []alertView{}
	for _, a := range all {
		view := alertView{a, feeds.FromDashboard, !slices.ContainsFunc(filters, func(f feeds.Filter) bool { return f.Name == a.Filter })}
		if h.alerts.InConfig(a.Name) {
			view.Source = feeds.FromConfig
		}
		views = append(views, view)
	}
	return views, err
}

func (h alertHandler) list(w http.ResponseWriter, r *http.Request) error {
	views, err := h.views(r)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, views)
}

func (h alertHandler) get(w http.ResponseWriter, r *http.Request) error {
	views, err := h.views(r)
	if err != nil {
		return err
	}
	for _, view := range views {
		if view.Name == r.PathValue("name") {
			return httpx.JSON(w, http.StatusOK, view)
		}
	}
	return alerts.ErrNoAlert(r.PathValue("name"))
}

// save takes an alert as GET gives it, and ignores the keys that are the server's to set.
func (h alertHandler) save(w http.ResponseWriter, r *http.Request) (err error) {
	body := alertView{Alert: alerts.Alert{Spec: alerts.Default()}}
	if err := httpx.ReadJSON(w, r, MaxBody, &body); err != nil {
		return err
	}
	body.Name, err = nameOf(r, body.Name)
	if err != nil {
		return err
	}
	if _, err := h.radio.Filter(r.Context(), body.Filter); errors.Is(err, fault.NotFound) {
		return fault.New(fault.Invalid, "filter is %.100q, and there is no filter of that name", body.Filter)
	} else if err != nil {
		return err
	}
	if err := h.alerts.Save(r.Context(), body.Spec); err != nil {
		return err
	}
	return h.get(w, r)
}

func (h alertHandler) delete(w http.ResponseWriter, r *http.Request) error {
	if err := h.alerts.Delete(r.Context(), r.PathValue("name")); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}

func (h alertHandler) test(w http.ResponseWriter, r *http.Request) error {
	if err := h.alerts.SendTest(r.Context(), r.PathValue("name")); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}
