package httpx_test

import (
	"errors"
	"io"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
)

func TestBudget(t *testing.T) {
	const (
		large   = 16 << 20 // costs half of an account's share
		small   = 1 << 20
		unknown = -1
	)
	var budget httpx.Budget
	send := func(account string, announced int64, want error) (release func()) {
		t.Helper()
		ctx, release := budget.Open(t.Context(), account)
		r := httptest.NewRequestWithContext(ctx, "POST", "/", strings.NewReader(strings.Repeat(" ", 2*small)))
		r.ContentLength = announced
		body, err := httpx.HeldBody(httptest.NewRecorder(), r, large)
		if err == nil && announced == unknown {
			_, err = io.Copy(io.Discard, body)
		}
		if !errors.Is(err, want) {
			t.Fatalf("%d bytes from %s: got %v, want %v", announced, account, err, want)
		}
		if err != nil {
			release()
		}
		return release
	}
	release := send("ada", large, nil)
	send("ada", large, nil)
	send("ada", large, fault.Retryable)
	send("ada", unknown, fault.Retryable)
	send("bo", large, nil)
	send("bo", large, nil)
	send("cy", large, fault.Retryable)

	release()
	send("cy", unknown, nil)()
	send("cy", large, nil)

	// With all of it taken, small bodies have the reserve, and tiny ones need none.
	send("bo", small, nil)
	send("bo", small, nil)
	send("bo", small, fault.Retryable)
	send("di", small, nil)
	for range 100 {
		send("bo", 4<<10, nil)
	}
}
