package notify

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"reflect"
	"testing"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
)

func TestChatServicesGetPlainText(t *testing.T) {
	bodies := make(chan string, 1)
	site := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		bodies <- string(body)
	}))
	defer site.Close()
	describe := func(payload []byte) (Summary, error) { return Summary{"Heard", string(payload)}, nil }
	for kind, want := range map[string]map[string]any{
		Discord: {"content": "Heard\n@everyone \\<!here\\> \\[a\\](b)", "allowed_mentions": map[string]any{"parse": []any{}}},
		Slack:   {"text": "Heard\n@everyone &lt;!here&gt; [a](b)", "mrkdwn": false},
		Gotify:  {"title": "Heard", "message": "@everyone <!here> [a](b)"},
	} {
		to := Destination{Kind: kind, URL: site.URL + "/message", Describe: describe}
		if err := errors.Join(to.Validate(), to.SendNow(t.Context(), outbound.OfflineRule(true), []byte("@everyone <!here> [a](b)"))); err != nil {
			t.Fatal(err)
		}
		var got map[string]any
		if err := json.Unmarshal([]byte(<-bodies), &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s got %q, %v", kind, got, err)
		}
	}
}
