package tracks

import (
	"encoding/base64"
	"encoding/json"
	"net/url"

	"github.com/wavetrail/wavetrail/internal/tracks/owntracks"
)

// target is where an app is to send, and as whom. There is no token while there is no account.
type target struct{ base, user, device, token string }

// setup is what to enter in an app.
type setup struct {
	User     string    `json:"user"`
	Device   string    `json:"device"`
	Token    string    `json:"token,omitempty"`
	URL      string    `json:"url"`
	Where    string    `json:"where"`    // in the app
	Settings []setting `json:"settings"` // in the app's own words
	Link     string    `json:"link"`     // what the QR code holds
	QR       string    `json:"qr"`
	Scan     string    `json:"scan"` // what to do with the code
	Warning  string    `json:"warning,omitempty"`
}

type setting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

const copyByCamera = "Scan it with the camera, copy the text, and paste it into the app."

var apps = map[string]func(target) setup{
	"owntracks": func(t target) setup {
		address := t.base + "/pub"
		if !owntracks.IsASCII(t.device) {
			address += "?d=" + url.QueryEscape(t.device)
		}
		user, device := owntracks.StandIn(t.user), owntracks.StandIn(t.device)
		tid := owntracks.Initials(t.user, t.device)
		config, _ := json.Marshal(map[string]any{ // strings and numbers always marshal
			"_type": "configuration", "mode": 3, "url": address, "auth": t.token != "", "username": user, "password": t.token, "deviceId": device, "tid": tid,
		})
		return setup{
			URL: address, Where: "Preferences, Connection",
			Settings: t.withToken("Password", setting{"Mode", "HTTP"}, setting{"URL", address}, setting{"Device ID", device}, setting{"Tracker ID", tid}, setting{"Username", user}),
			Link:     "owntracks:///config?inline=" + url.QueryEscape(base64.StdEncoding.EncodeToString(config)),
			Scan:     "Scan it with the camera to set the app up. If the app refuses, allow external configuration in its settings first.",
		}
	},
	"osmand": func(t target) setup {
		address := t.osmand() + "?id=" + url.QueryEscape(t.device) +
			"&lat={0}&lon={1}&timestamp={2}&accuracy={3}&altitude={4}&speed={5}&bearing={6}&speed_unit=ms"
		return setup{URL: address, Where: "Plugins, Trip recording, Settings, Online tracking", Settings: []setting{{"Web address", address}}, Link: address, Scan: copyByCamera}
	},
	"traccar": func(t target) setup {
		return setup{
			URL: t.osmand(), Where: "Settings", Settings: []setting{{"Device identifier", t.device}, {"Server URL", t.osmand()}},
			Link: t.osmand() + "?id=" + url.QueryEscape(t.device), Scan: "Scan it with the app's own scanner, in its settings.",
		}
	},
	"gpslogger": func(t target) setup {
		address := t.osmand() + "?id=" + url.QueryEscape(t.device) +
			"&lat=%LAT&lon=%LON&timestamp=%TIME&altitude=%ALT&speed=%SPD&bearing=%DIR&accuracy=%ACC&hdop=%HDOP&sat=%SAT&batt=%BATT&speed_unit=ms"
		return setup{URL: address, Where: "Logging details, Log to custom URL", Settings: []setting{{"URL", address}, {"HTTP Method", "GET"}}, Link: address, Scan: copyByCamera}
	},
	"overland": func(t target) setup {
		address := t.base + "/overland"
		return setup{
			URL: address, Where: "Settings, Server URL", Settings: t.withToken("Access Token", setting{"Receiver Endpoint", address}, setting{"Device ID", t.device}),
			Link: "overland://setup?" + url.Values{"url": {address}, "token": {t.token}, "device_id": {t.device}}.Encode(),
			Scan: "Scan it with the camera to set the app up.",
		}
	},
}

func (t target) osmand() string {
	if t.token == "" {
		return t.base + "/osmand"
	}
	return t.base + "/osmand/" + t.token
}

func (t target) withToken(label string, settings ...setting) []setting {
	if t.token != "" {
		settings = append(settings, setting{label, t.token})
	}
	return settings
}
