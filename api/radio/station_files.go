package radio

import (
	"net/http"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
)

func (h heardHandler) files(w http.ResponseWriter, r *http.Request) error {
	states := h.Stations.Files()
	if !auth.From(r.Context()).Admin {
		for i := range states {
			states[i].Origin = ""
		}
	}
	return httpx.JSON(w, http.StatusOK, states)
}

func (h heardHandler) upload(w http.ResponseWriter, r *http.Request) error {
	body, err := httpx.HeldBody(w, r, stations.MaxFileSize)
	if err != nil {
		return err
	}
	if err := h.Stations.Upload(r.Context(), r.PathValue("name"), body); err != nil {
		return err
	}
	return h.files(w, r)
}

func (h heardHandler) refresh(w http.ResponseWriter, r *http.Request) error {
	h.Stations.Refresh(r.Context())
	return h.files(w, r)
}
