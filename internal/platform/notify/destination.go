package notify

import (
	"encoding/json"
	"errors"
	"fmt"
	"mime"
	"net/http"
	"net/url"
	"strings"

	"github.com/wavetrail/wavetrail/storage/deliveries"
)

// MaxURLLength bounds a destination's URL, in bytes.
const MaxURLLength = 2048

// The kinds of destination.
const (
	Webhook = "webhook" // gets the payload as JSON
	Ntfy    = "ntfy"    // gets its Summary
)

// Destination is where one queue is sent.
type Destination struct {
	Name string // of its queue in package deliveries
	Kind string
	URL  string // a secret, which no error or log quotes
	// Describe words a payload, for the kinds that people read.
	Describe func(payload []byte) (Summary, error)
}

// Summary is a payload in words.
type Summary struct{ Title, Text string }

// Validate checks Kind and URL.
func (d Destination) Validate() error {
	u, err := url.Parse(d.URL)
	switch {
	case d.Kind != Webhook && d.Kind != Ntfy:
		return fmt.Errorf("kind is %.40q; it must be webhook or ntfy", d.Kind)
	case len(d.URL) > MaxURLLength || err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https":
		return fmt.Errorf("url must be an http or https address of at most %d bytes", MaxURLLength)
	case d.Kind == Ntfy && strings.Trim(u.Path, "/") == "":
		return errors.New("url must end in the topic, as in https://ntfy.example/my-topic")
	}
	return nil
}

// request returns what to post for a delivery.
func (d Destination) request(delivery deliveries.Delivery) (header http.Header, body []byte, err error) {
	if d.Kind == Ntfy {
		return d.ntfyRequest(delivery)
	}
	return d.webhookRequest(delivery)
}

// webhookRequest adds the alert's name and the delivery's id to the payload.
func (d Destination) webhookRequest(delivery deliveries.Delivery) (http.Header, []byte, error) {
	var payload map[string]json.RawMessage
	if err := json.Unmarshal([]byte(delivery.Payload), &payload); err != nil {
		return nil, nil, err
	}
	members := map[string]any{"alert": d.Name, "delivery": delivery.ID}
	for key, value := range payload {
		members[key] = value
	}
	body, err := json.Marshal(members)
	return http.Header{"Content-Type": {"application/json"}}, body, err
}

func (d Destination) ntfyRequest(delivery deliveries.Delivery) (http.Header, []byte, error) {
	summary, err := d.Describe([]byte(delivery.Payload))
	header := http.Header{"Content-Type": {"text/plain; charset=utf-8"}, "Title": {mime.BEncoding.Encode("utf-8", summary.Title)}}
	return header, []byte(summary.Text), err
}
