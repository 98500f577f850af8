package alerts

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/storage/deliveries"
)

const (
	sendTimeout = 10 * time.Second
	// maxAnswer is how much of an answer is read, to use its connection again.
	maxAnswer = 16 << 10
)

// newClient follows no redirect: an administrator chose the address, and its server does not.
func newClient() *http.Client {
	return &http.Client{
		Transport: http.DefaultTransport.(*http.Transport).Clone(), Timeout: sendTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// answer is a status other than success.
type answer struct {
	status     int
	retryAfter time.Duration
}

func (a *answer) Error() string {
	text := strings.TrimSpace(fmt.Sprintf("the server answered %d %s", a.status, http.StatusText(a.status)))
	if a.status/100 == 3 {
		text += ", and redirects are not followed"
	}
	return text
}

// final reports whether the fault is the message's own, which must not block those behind it.
func (a *answer) final() bool {
	return slices.Contains([]int{http.StatusBadRequest, http.StatusRequestEntityTooLarge, http.StatusUnsupportedMediaType, http.StatusUnprocessableEntity}, a.status)
}

func (s *Service) mayDial(host string) error {
	addr, _ := netip.ParseAddr(host) // a name gives the zero address, which is no loopback
	if !s.options.Offline || addr.IsLoopback() || host == "localhost" ||
		slices.ContainsFunc(s.options.Alerts, func(spec Spec) bool { return spec.host() == host }) {
		return nil
	}
	return fmt.Errorf("the server runs with --offline, and its config file has no alert for %s", host)
}

func (s *Service) send(ctx context.Context, spec Spec, d deliveries.Delivery) error {
	if err := s.mayDial(spec.host()); err != nil {
		return err
	}
	header, body, err := compose(spec, d)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, spec.URL, bytes.NewReader(body))
	var response *http.Response
	if err == nil {
		request.Header = header
		response, err = s.client.Do(request)
	}
	if failure, ok := errors.AsType[*url.Error](err); ok {
		// Without the address, which is a secret, and short, as it may quote the server.
		return fmt.Errorf("%.200s", strings.ToValidUTF8(failure.Err.Error(), "?"))
	} else if err != nil {
		return err
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, maxAnswer) // the status has said it all
	if response.StatusCode/100 == 2 {
		return nil
	}
	seconds, _ := strconv.ParseUint(response.Header.Get("Retry-After"), 10, 16) // 0 if absent, the most if larger
	return &answer{response.StatusCode, time.Duration(seconds) * time.Second}
}

func compose(spec Spec, d deliveries.Delivery) (http.Header, []byte, error) {
	header := http.Header{"User-Agent": {"Wavetrail"}}
	if spec.Kind == Webhook {
		header.Set("Content-Type", "application/json")
		name, err := json.Marshal(spec.Name)
		return header, fmt.Appendf(nil, `{"alert":%s,"delivery":%d,%s`, name, d.ID, strings.TrimPrefix(d.Frame, "{")), err
	}
	var frame struct {
		Spot struct {
			Spotter, Mode, Band, Time, Comment string

			Call string  `json:"dx_call"`
			KHz  float64 `json:"frequency_khz"`
			SNR  *int    `json:"snr_db"`
		}
	}
	err := json.Unmarshal([]byte(d.Frame), &frame)
	heard := &frame.Spot
	text := strconv.FormatFloat(heard.KHz, 'f', -1, 64) + " kHz"
	header.Set("Content-Type", "text/plain; charset=utf-8")
	header.Set("Title", mime.BEncoding.Encode("utf-8", fmt.Sprintf("%s on %s (%s)", heard.Call, cmp.Or(heard.Band, text), spec.Name)))
	if heard.SNR != nil {
		text += fmt.Sprintf(" %s, %d dB", heard.Mode, *heard.SNR)
	}
	text += fmt.Sprintf(", heard by %s at %.5s UTC\n%s", callsign.Node(heard.Spotter), heard.Time, heard.Comment)
	return header, []byte(strings.TrimSpace(text)), err
}
