package notify

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"mime"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/storage/deliveries"
)

// MaxURLLength bounds a destination's URL, in bytes.
const MaxURLLength = 2048

// The kinds of destination.
const (
	Webhook = "webhook" // gets the payload as JSON; the others get its Summary
	Ntfy    = "ntfy"
	Discord = "discord"
	Slack   = "slack"
	Gotify  = "gotify"
)

// Kinds lists the kinds of destination.
var Kinds = []string{Webhook, Ntfy, Discord, Slack, Gotify}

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
	case !slices.Contains(Kinds, d.Kind):
		return fmt.Errorf("kind is %.40q; it must be one of %s", d.Kind, strings.Join(Kinds, ", "))
	case len(d.URL) > MaxURLLength || err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https":
		return fmt.Errorf("url must be an http or https address of at most %d bytes", MaxURLLength)
	case d.Kind == Ntfy && strings.Trim(u.Path, "/") == "":
		return errors.New("url must end in the topic, as in https://ntfy.example/my-topic")
	case d.Kind == Gotify && !strings.HasSuffix(u.Path, "/message"):
		return errors.New("url must be as in https://gotify.example/message?token=TOKEN")
	}
	return nil
}

// request returns what to post for a delivery.
func (d Destination) request(delivery deliveries.Delivery) (header http.Header, body []byte, err error) {
	if d.Kind == Webhook {
		return d.webhookRequest(delivery)
	}
	summary, err := d.Describe([]byte(delivery.Payload))
	if err != nil {
		return nil, nil, err
	}
	if d.Kind == Ntfy {
		header := http.Header{"Content-Type": {"text/plain; charset=utf-8"}, "Title": {mime.BEncoding.Encode("utf-8", summary.Title)}}
		return header, []byte(summary.Text), nil
	}
	body, err = json.Marshal(chatMessage(d.Kind, summary))
	return http.Header{"Content-Type": {"application/json"}}, body, err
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

var (
	discordMarkup = regexp.MustCompile("[\\\\*_~`|\\[\\]<>#]")
	slackEscapes  = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")
)

// chatMessage keeps a summary plain text. It may quote a stranger, who must not
// be able to mention a channel or disguise a link.
func chatMessage(kind string, summary Summary) map[string]any {
	text := summary.Title + "\n" + summary.Text
	switch kind {
	case Discord:
		const longest = 2000 // characters
		content := fmt.Sprintf("%.*s", longest, discordMarkup.ReplaceAllString(text, `\$0`))
		return map[string]any{"content": content, "allowed_mentions": map[string]any{"parse": []string{}}}
	case Slack:
		return map[string]any{"text": slackEscapes.Replace(text), "mrkdwn": false}
	}
	return map[string]any{"title": summary.Title, "message": summary.Text}
}

// SendNow posts one payload past the queue, and returns how that went. A webhook sees it as delivery 0.
func (d Destination) SendNow(ctx context.Context, allow outbound.Allow, payload []byte) error {
	header, body, err := d.request(deliveries.Delivery{Payload: string(payload)})
	if err != nil {
		return err
	}
	poster := outbound.NewPoster(allow)
	defer poster.Close()
	return poster.Post(ctx, d.URL, header, body)
}
