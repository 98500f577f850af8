package feeds

import (
	"context"
	"errors"
)

// errUnwanted is the cause with which a task ends while the service goes on.
var errUnwanted = errors.New("no longer wanted")

// tasks holds, for each running goroutine, the function that stops it and waits.
type tasks map[any]func()

// keep makes the running tasks the wanted ones. It stops before it starts, so
// that a changed feed is never connected twice.
func (t tasks) keep(ctx context.Context, wanted map[any]func(context.Context)) {
	for key, stop := range t {
		if wanted[key] == nil {
			stop()
			delete(t, key)
		}
	}
	for key, run := range wanted {
		if t[key] != nil {
			continue
		}
		ctx, cancel := context.WithCancelCause(ctx)
		done := make(chan struct{})
		t[key] = func() {
			cancel(errUnwanted)
			<-done
		}
		go func() {
			defer close(done)
			run(ctx)
		}()
	}
}
