package outbound

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

const (
	// userAgent is the name that every request gives for this program.
	userAgent    = "Wavetrail"
	maxRedirects = 5
	postTimeout  = 10 * time.Second
	// maxPostAnswer is how much of an answer is read, so that its connection can be used again.
	maxPostAnswer = 16 << 10
)

// Limits bound a download.
type Limits struct {
	Timeout  time.Duration // of the whole download
	MaxBytes int64
}

// Download returns the content at an address. allow is asked about each host
// before it is contacted, also after a redirect.
func Download(ctx context.Context, allow Allow, address string, limits Limits) ([]byte, error) {
	request, err := newRequest(ctx, allow, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	request.Close = true // the next download is minutes or days away
	client := http.Client{Timeout: limits.Timeout, CheckRedirect: func(next *http.Request, via []*http.Request) error {
		if len(via) > maxRedirects {
			return fmt.Errorf("more than %d redirects", maxRedirects)
		}
		return allow(next.URL.Hostname())
	}}
	response, err := client.Do(request)
	if err != nil {
		return nil, withoutAddress(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, statusError(response)
	}
	return ReadAll(response.Body, limits.MaxBytes)
}

// ReadAll reads r to its end, and gives fault.TooLarge beyond maxBytes.
func ReadAll(r io.Reader, maxBytes int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if int64(len(data)) > maxBytes {
		return nil, fault.New(fault.TooLarge, "the file is over the limit of %d MB", maxBytes>>20)
	}
	return data, err
}

// Poster sends POST requests, and keeps its connections for the next. It follows
// no redirect, so a message goes only to the address that an administrator chose.
type Poster struct {
	allow  Allow
	client http.Client
}

// NewPoster returns a poster, which the caller closes.
func NewPoster(allow Allow) *Poster {
	return &Poster{allow, http.Client{
		Transport:     http.DefaultTransport.(*http.Transport).Clone(),
		Timeout:       postTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// Close closes the connections that are kept.
func (p *Poster) Close() { p.client.CloseIdleConnections() }

// Post sends body. An answer other than 2xx gives a *StatusError.
func (p *Poster) Post(ctx context.Context, address string, header http.Header, body []byte) error {
	request, err := newRequest(ctx, p.allow, http.MethodPost, address, bytes.NewReader(body))
	if err != nil {
		return err
	}
	maps.Copy(request.Header, header)
	response, err := p.client.Do(request)
	if err != nil {
		return withoutAddress(err)
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, maxPostAnswer) // only the status matters
	switch response.StatusCode / 100 {
	case 2:
		return nil
	case 3:
		return fmt.Errorf("%w, and redirects are not followed", statusError(response))
	}
	return statusError(response)
}

// StatusError is an answer other than success.
type StatusError struct {
	Status     int
	RetryAfter time.Duration // 0 unless the server asks for a pause
}

func (e *StatusError) Error() string {
	return strings.TrimSpace(fmt.Sprintf("the server answered %d %s", e.Status, http.StatusText(e.Status)))
}

func statusError(response *http.Response) error {
	// ParseUint gives 0 for an absent header, and its largest value for a larger one.
	seconds, _ := strconv.ParseUint(response.Header.Get("Retry-After"), 10, 16)
	return &StatusError{response.StatusCode, time.Duration(seconds) * time.Second}
}

func newRequest(ctx context.Context, allow Allow, method, address string, body io.Reader) (*http.Request, error) {
	request, err := http.NewRequestWithContext(ctx, method, address, body)
	if err != nil {
		return nil, errors.New("the address is not a URL")
	}
	request.Header.Set("User-Agent", userAgent)
	return request, allow(request.URL.Hostname())
}

// withoutAddress keeps the address, which may hold a secret, out of an error.
func withoutAddress(err error) error {
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err
	}
	return err
}
