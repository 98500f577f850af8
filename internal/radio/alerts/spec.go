package alerts

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// Limits of alerts.
const (
	MaxAlerts = 32 // saved from the dashboard
	MaxQuiet  = 30 * 24 * time.Hour
)

// The kinds of destination.
const (
	Webhook = "webhook"
	Ntfy    = "ntfy"
)

// Spec is an alert as a person writes it.
type Spec struct {
	Name         string `json:"name"`
	Filter       string `json:"filter"`
	Kind         string `json:"kind"`
	URL          string `json:"url"`
	QuietSeconds int64  `json:"quiet_s"`
}

// Default is what a spec has before it says anything.
func Default() Spec { return Spec{Kind: Webhook, QuietSeconds: 600} }

func isName(text string) bool {
	return text != "" && len(text) <= spot.MaxNameLength && utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
}

// validate never quotes the URL, which is a secret.
func (s Spec) validate() error {
	u, err := url.Parse(s.URL)
	switch {
	case !isName(s.Name):
		return fmt.Errorf("name must be plain text of 1 to %d bytes", spot.MaxNameLength)
	case !isName(s.Filter):
		return errors.New("filter must name the filter whose spots to send")
	case s.Kind != Webhook && s.Kind != Ntfy:
		return fmt.Errorf("kind is %.40q; it must be webhook or ntfy", s.Kind)
	case len(s.URL) > spot.MaxURLLength || err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https":
		return fmt.Errorf("url must be an http or https address of at most %d bytes", spot.MaxURLLength)
	case s.Kind == Ntfy && strings.Trim(u.Path, "/") == "":
		return errors.New("url must end in the topic, as in https://ntfy.example/my-topic")
	case s.QuietSeconds < 0 || s.QuietSeconds > int64(MaxQuiet.Seconds()):
		return fmt.Errorf("the quiet period must be from 0 to %.0f seconds", MaxQuiet.Seconds())
	}
	return nil
}

func (s Spec) host() string {
	u, err := url.Parse(s.URL)
	if err != nil {
		return ""
	}
	return strings.ToLower(u.Hostname())
}
