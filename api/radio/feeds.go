package radio

import (
	"net/http"

	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/radio/feeds"
)

func (h handler) feeds(w http.ResponseWriter, r *http.Request) error {
	feeds, err := h.radio.Feeds(r.Context())
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, feeds)
}

func (h handler) saveFeed(w http.ResponseWriter, r *http.Request) (err error) {
	var spec feeds.FeedSpec
	if err := httpx.ReadJSON(w, r, MaxBody, &spec); err != nil {
		return err
	}
	spec.Name, err = nameOf(r, spec.Name)
	if err != nil {
		return err
	}
	feed, err := h.radio.SaveFeed(r.Context(), spec)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, feed)
}

func (h handler) restartFeed(w http.ResponseWriter, r *http.Request) error {
	feed, err := h.radio.RestartFeed(r.Context(), r.PathValue("name"))
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, feed)
}

func (h handler) deleteFeed(w http.ResponseWriter, r *http.Request) error {
	if err := h.radio.DeleteFeed(r.Context(), r.PathValue("name")); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}
