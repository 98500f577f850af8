// Package rbn serves the filters' queues in the shape that rbn-parser's clients poll.
package rbn

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"strconv"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/radio/feeds"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// Routes returns the routes under /spots.
func Routes(service *feeds.Service) []httpx.Route {
	h := handler{service}
	return []httpx.Route{
		{Pattern: "GET /spots/filters", Access: httpx.Member, Handle: h.names},
		{Pattern: "GET /spots/filter/{name}", Access: httpx.Member, Handle: h.queue},
		{Pattern: "GET /spots/filters/{name}", Access: httpx.Member, Handle: h.queue},
	}
}

type handler struct{ radio *feeds.Service }

// noStorage keeps rbn-parser's sentence for its clients, and explains beside it.
func noStorage(w http.ResponseWriter) error {
	status, problem := httpx.Explain(fault.New(fault.NotFound, "%s", "Storage not configured"))
	return httpx.JSON(w, status, struct {
		httpx.Problem
		Note string `json:"note"`
	}{problem, feeds.NoQueues})
}

func (h handler) names(w http.ResponseWriter, r *http.Request) error {
	if !h.radio.HasQueues() {
		return noStorage(w)
	}
	filters, err := h.radio.Filters(r.Context())
	if err != nil {
		return err
	}
	names := make([]string, len(filters))
	for i, f := range filters {
		names[i] = f.Name
	}
	return httpx.JSON(w, http.StatusOK, names)
}

// queue streams its answer, because a queue can be as large as its limits allow.
func (h handler) queue(w http.ResponseWriter, r *http.Request) error {
	since, err := readSince(r)
	if err != nil {
		return err
	}
	if !h.radio.HasQueues() {
		return noStorage(w)
	}
	name := r.PathValue("name")
	quoted, _ := json.Marshal(name) // a string cannot fail
	pending, separator := fmt.Appendf(nil, `{"filter":%s,"spots":[`, quoted), ""
	flush := func() error {
		w.Header().Set("Content-Type", "application/json")
		_, err := w.Write(pending)
		pending = pending[:0]
		return err
	}
	latest, overflow, err := h.radio.ReadQueue(r.Context(), name, since, func(page []spotstore.Queued) error {
		for _, queued := range page {
			pending = fmt.Appendf(pending, `%s{"seq":%d,"spot":%s}`, separator, queued.Seq, queued.Record)
			separator = ","
		}
		return flush()
	})
	if err != nil {
		return err
	}
	pending = fmt.Appendf(pending, `],"latest_seq":%d,"overflow_count":%d}`+"\n", latest, overflow)
	return flush()
}

func readSince(r *http.Request) (int64, error) {
	query := r.URL.Query()
	if !query.Has("since") {
		return 0, nil
	}
	since, err := strconv.ParseUint(query.Get("since"), 10, 64)
	if err != nil {
		return 0, fault.New(fault.Invalid, "since is %.40q; it must be a sequence number, 0 or more", query.Get("since"))
	}
	return int64(min(since, math.MaxInt64)), nil
}
