package spots

import (
	"net/http"

	"github.com/wavetrail/wavetrail/internal/radio"
	"github.com/wavetrail/wavetrail/internal/route"
)

func (h handler) feeds(w http.ResponseWriter, r *http.Request) error {
	feeds, err := h.radio.Feeds(r.Context())
	if err != nil {
		return err
	}
	return route.JSON(w, http.StatusOK, feeds)
}

func (h handler) saveFeed(w http.ResponseWriter, r *http.Request) (err error) {
	var spec radio.FeedSpec
	if err := route.ReadJSON(w, r, MaxBody, &spec); err != nil {
		return err
	}
	if spec.Name, err = nameOf(r, spec.Name); err != nil {
		return err
	}
	feed, err := h.radio.SaveFeed(r.Context(), spec)
	if err != nil {
		return err
	}
	return route.JSON(w, http.StatusOK, feed)
}

func (h handler) restartFeed(w http.ResponseWriter, r *http.Request) error {
	feed, err := h.radio.RestartFeed(r.Context(), r.PathValue("name"))
	if err != nil {
		return err
	}
	return route.JSON(w, http.StatusOK, feed)
}

func (h handler) deleteFeed(w http.ResponseWriter, r *http.Request) error {
	if err := h.radio.DeleteFeed(r.Context(), r.PathValue("name")); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}
