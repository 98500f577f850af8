package s3

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"
)

// watchedTransport ends a request that stalls. A limit on the whole request
// would cut off a large blob, or a caller that reads slowly.
type watchedTransport struct {
	next  http.RoundTripper
	limit time.Duration
}

func (t watchedTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	ctx, cancel := context.WithCancelCause(req.Context())
	stalled := func() { cancel(fmt.Errorf("the server did not respond for %v", t.limit)) }
	timer := time.AfterFunc(t.limit, stalled)
	defer timer.Stop()
	req = req.WithContext(ctx)
	if req.Body != nil {
		req.Body = sentBody{req.Body, timer, t.limit}
	}
	resp, err := t.next.RoundTrip(req)
	if err != nil {
		cancel(nil)
		return nil, err
	}
	resp.Body = receivedBody{resp.Body, t.limit, stalled, cancel}
	return resp, nil
}

type sentBody struct {
	io.ReadCloser
	timer *time.Timer
	limit time.Duration
}

func (b sentBody) Read(p []byte) (int, error) {
	b.timer.Reset(b.limit)
	return b.ReadCloser.Read(p)
}

type receivedBody struct {
	body    io.ReadCloser
	limit   time.Duration
	stalled func()
	cancel  context.CancelCauseFunc
}

func (b receivedBody) Read(p []byte) (int, error) {
	defer time.AfterFunc(b.limit, b.stalled).Stop()
	return b.body.Read(p)
}

func (b receivedBody) Close() error {
	defer b.cancel(nil)
	return b.body.Close()
}

// drain closes a response that is nearly read, so that its connection is used again.
func drain(body io.ReadCloser) {
	_, _ = io.CopyN(io.Discard, body, 4096)
	body.Close()
}
