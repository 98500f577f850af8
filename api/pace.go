package api

import (
	"io"
	"net/http"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

// stallLimit is how long a client may send nothing of its body, or take
// nothing of the answer. A transfer that keeps moving has no deadline.
const stallLimit = time.Minute

// pacedWriter also remembers the status, which is 0 until the answer has begun.
type pacedWriter struct {
	http.ResponseWriter
	control *http.ResponseController
	status  int
}

func pace(w http.ResponseWriter, r *http.Request) *pacedWriter {
	paced := &pacedWriter{ResponseWriter: w, control: http.NewResponseController(w)}
	if r.ContentLength != 0 {
		// Also bounds the server's own reading of a body that the handler ignores.
		_ = paced.control.SetReadDeadline(time.Now().Add(stallLimit))
	}
	return paced
}

func (w *pacedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w *pacedWriter) WriteHeader(status int) {
	w.status = status
	w.ResponseWriter.WriteHeader(status)
}

func (w *pacedWriter) Write(p []byte) (int, error) {
	if w.status == 0 {
		w.status = http.StatusOK
	}
	_ = w.control.SetWriteDeadline(time.Now().Add(stallLimit)) // fails only on a closed connection, as the write then does
	return w.ResponseWriter.Write(p)
}

type pacedBody struct {
	io.ReadCloser
	control *http.ResponseController
	ended   bool
}

func (b *pacedBody) Read(p []byte) (int, error) {
	if b.ended { // a deadline set now would cancel the request when it passed
		return 0, io.EOF
	}
	_ = b.control.SetReadDeadline(time.Now().Add(stallLimit))
	n, err := b.ReadCloser.Read(p)
	if b.ended = err == io.EOF; err != nil && !b.ended {
		return n, fault.New(fault.Retryable, "the request's body broke off: %w", err)
	}
	return n, err
}
