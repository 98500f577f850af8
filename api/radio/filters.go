package radio

import (
	"net/http"

	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/radio/feeds"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

func (h handler) filters(w http.ResponseWriter, r *http.Request) error {
	filters, err := h.radio.Filters(r.Context())
	if err != nil {
		return err
	}
	answer := struct {
		Queues  bool           `json:"queues"`
		Note    string         `json:"note"`
		Filters []feeds.Filter `json:"filters"`
	}{Queues: h.radio.HasQueues(), Filters: filters}
	if !answer.Queues {
		answer.Note = feeds.NoQueues
	}
	return httpx.JSON(w, http.StatusOK, answer)
}

func (h handler) filter(w http.ResponseWriter, r *http.Request) error {
	filter, err := h.radio.Filter(r.Context(), r.PathValue("name"))
	if err != nil {
		return err
	}
	httpx.SetVersion(w, filter.Version)
	return httpx.JSON(w, http.StatusOK, filter)
}

// readFilter takes a filter as GET gives it, and ignores the keys that are the server's to set.
func readFilter(w http.ResponseWriter, r *http.Request) (spot.FilterSpec, error) {
	var filter feeds.Filter
	err := httpx.ReadJSON(w, r, MaxBody, &filter)
	return filter.FilterSpec, err
}

func (h handler) saveFilter(w http.ResponseWriter, r *http.Request) error {
	version, err := httpx.IfMatch(r)
	if err != nil {
		return err
	}
	spec, err := readFilter(w, r)
	if err != nil {
		return err
	}
	spec.Name, err = nameOf(r, spec.Name)
	if err != nil {
		return err
	}
	filter, err := h.radio.SaveFilter(r.Context(), spec, version)
	if err != nil {
		return err
	}
	httpx.SetVersion(w, filter.Version)
	return httpx.JSON(w, http.StatusOK, filter)
}

func (h handler) deleteFilter(w http.ResponseWriter, r *http.Request) error {
	version, err := httpx.IfMatch(r)
	if err != nil {
		return err
	}
	if err := h.radio.DeleteFilter(r.Context(), r.PathValue("name"), version); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}

func (h handler) preview(w http.ResponseWriter, r *http.Request) error {
	spec, err := readFilter(w, r)
	if err != nil {
		return err
	}
	preview, err := h.radio.Preview(r.Context(), spec)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, preview)
}
