package alerts

import (
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/wavetrail/wavetrail/internal/platform/notify"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// Limits of alerts.
const (
	MaxAlerts = 32 // saved from the dashboard
	MaxQuiet  = 30 * 24 * time.Hour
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
func Default() Spec { return Spec{Kind: notify.Webhook, QuietSeconds: 600} }

func isName(text string) bool {
	return text != "" && len(text) <= spot.MaxNameLength && utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
}

// validate never quotes the URL, which is a secret.
func (s Spec) validate() error {
	switch {
	case !isName(s.Name):
		return fmt.Errorf("name must be plain text of 1 to %d bytes", spot.MaxNameLength)
	case !isName(s.Filter):
		return errors.New("filter must name the filter whose spots to send")
	case s.QuietSeconds < 0 || s.QuietSeconds > int64(MaxQuiet.Seconds()):
		return fmt.Errorf("the quiet period must be from 0 to %.0f seconds", MaxQuiet.Seconds())
	}
	return s.destination().Validate()
}

func (s Spec) destination() notify.Destination {
	return notify.Destination{Name: s.Name, Kind: s.Kind, URL: s.URL, Describe: s.describe}
}
