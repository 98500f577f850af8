// Package outbound makes the connections that the program opens to other hosts.
package outbound

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"
)

const maxRedirects = 5

// Open returns the content at an address, which must be read within the timeout.
// allow is asked about each host before it is contacted, the address's own first.
// No error quotes the address, which may hold a secret.
func Open(ctx context.Context, address string, timeout time.Duration, allow func(host string) error) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, errors.New("the address is not a URL")
	}
	if err := allow(request.URL.Hostname()); err != nil {
		return nil, err
	}
	request.Close = true // the next fetch is minutes or days away
	request.Header.Set("User-Agent", "Wavetrail")
	client := http.Client{Timeout: timeout, CheckRedirect: func(next *http.Request, via []*http.Request) error {
		if len(via) > maxRedirects {
			return fmt.Errorf("more than %d redirects", maxRedirects)
		}
		return allow(next.URL.Hostname())
	}}
	response, err := client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return nil, failure.Err
	} else if err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusOK {
		response.Body.Close()
		return nil, fmt.Errorf("the server answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	}
	return response.Body, nil
}
