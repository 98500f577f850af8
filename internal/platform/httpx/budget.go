package httpx

import (
	"context"
	"io"
	"net/http"
	"strings"
	"sync"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

// The budget for request bodies that are held in memory, in bytes of their cost.
const (
	// MaxHeld is the budget of a process, and MaxHeldPerAccount one account's share.
	MaxHeld           = 128 << 20
	MaxHeldPerAccount = 64 << 20

	// A body of up to smallBody bytes, such as a phone's batch, may go past both by these reserves.
	smallBody         = 1 << 20
	reserve           = 48 << 20
	reservePerAccount = 16 << 20

	// A body of up to freeBody bytes, such as one position or a login, is never
	// refused. It takes less memory than its connection does.
	freeBody = 4 << 10
)

// cost is what a body counts for: its size, and an allowance for the values decoded from it.
func cost(size int64) int64 { return size + min(6*size, 16<<20) }

// Budget bounds the memory that request bodies take together. The zero value is ready to use.
type Budget struct {
	mu        sync.Mutex
	total     int64
	byAccount map[string]int64
}

// claim is one request's part of a budget.
type claim struct {
	budget  *Budget
	account string
	cost    int64
}

type claimKey struct{}

// Open returns a context whose request counts against an account's share. Call
// release when the request has been answered.
func (b *Budget) Open(ctx context.Context, account string) (_ context.Context, release func()) {
	c := &claim{budget: b, account: account}
	return context.WithValue(ctx, claimKey{}, c), c.release
}

// cover raises the claim to the cost of a body of that size, or gives fault.Retryable.
func (c *claim) cover(size int64) error {
	more := cost(size) - c.cost
	if size <= freeBody || more <= 0 {
		return nil
	}
	var limit, share int64 = MaxHeld, MaxHeldPerAccount
	if size <= smallBody {
		limit += reserve
		share += reservePerAccount
	}
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.byAccount[c.account]+more > share {
		return fault.New(fault.Retryable, "your other requests fill your share of the memory for request bodies; send this one again when they are done")
	}
	if b.total+more > limit {
		return fault.New(fault.Retryable, "the server's memory for request bodies is full; send this one again shortly")
	}
	if b.byAccount == nil {
		b.byAccount = map[string]int64{}
	}
	b.total += more
	b.byAccount[c.account] += more
	c.cost += more
	return nil
}

func (c *claim) release() {
	if c.cost == 0 {
		return
	}
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	b.total -= c.cost
	b.byAccount[c.account] -= c.cost
	if b.byAccount[c.account] == 0 {
		delete(b.byAccount, c.account)
	}
	c.cost = 0
}

// HeldBody is Body for a handler that keeps what it reads in memory. The body
// counts against the Budget, beyond which this or a read gives fault.Retryable.
func HeldBody(w http.ResponseWriter, r *http.Request, limit int64) (io.Reader, error) {
	body, err := Body(w, r, limit)
	if err != nil {
		return nil, err
	}
	return hold(r, body, r.ContentLength)
}

// HeldPrefix is HeldBody for the first limit bytes of a body of any length.
func HeldPrefix(r *http.Request, limit int64) (io.Reader, error) {
	return hold(r, io.LimitReader(r.Body, limit), min(r.ContentLength, limit))
}

func hold(r *http.Request, body io.Reader, announced int64) (io.Reader, error) {
	c, ok := r.Context().Value(claimKey{}).(*claim)
	if !ok {
		return body, nil
	}
	if err := c.cover(announced); err != nil {
		// A client that is already sending would see a broken connection, not the answer.
		if !strings.EqualFold(r.Header.Get("Expect"), "100-continue") {
			_, _ = io.Copy(io.Discard, body) // it is refused either way
		}
		return nil, err
	}
	return &heldBody{body: body, claim: c}, nil
}

// heldBody counts a body of unknown length as it arrives.
type heldBody struct {
	body    io.Reader
	claim   *claim
	size    int64
	refusal error
}

func (h *heldBody) Read(p []byte) (int, error) {
	if h.refusal != nil {
		return 0, h.refusal
	}
	n, err := h.body.Read(p)
	h.size += int64(n)
	h.refusal = h.claim.cover(h.size)
	if h.refusal != nil {
		_, _ = io.Copy(io.Discard, h.body) // as in hold
		return 0, h.refusal
	}
	return n, err
}
