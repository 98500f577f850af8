// Package gps reads fixes from the NMEA sentences of a serial port, gpsd,
// a file or standard input.
package gps

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	// MaxSilence is how long a serial port or gpsd may send nothing before it is reopened.
	MaxSilence = 30 * time.Second

	reopenInterval = time.Second
	// instantTimeout is how long a fix waits for its other sentences in silence.
	instantTimeout = 2 * time.Second
	// noiseBytes without a sentence suggest a wrong baud rate or a binary protocol.
	noiseBytes = 4096
)

var errSilent = fmt.Errorf("it sent nothing for %v", MaxSilence)

// Receiver is an open source of fixes.
type Receiver struct {
	Counts

	source source
	log    *slog.Logger
	stream io.ReadCloser // nil during an outage
	lost   bool          // an outage was reported, and no byte has come since
}

// Open opens "-" or "" (stdin), gpsd://HOST[:PORT], DEVICE[:BAUD] or a file.
// Only this first attempt must succeed, so that a mistyped name is an error.
func Open(ctx context.Context, name string, stdin io.Reader, log *slog.Logger) (*Receiver, error) {
	s, err := parseSource(name, stdin)
	if err != nil {
		return nil, err
	}
	stream, err := s.open(ctx)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", s.name, err)
	}
	return &Receiver{source: s, log: log, stream: stream}, nil
}

// Name describes the source.
func (r *Receiver) Name() string { return r.source.name }

// Close releases the source. It must not be called during Run.
func (r *Receiver) Close() {
	if r.stream != nil {
		r.stream.Close()
		r.stream = nil
	}
}

// Run yields fixes until the input or ctx ends, neither of which is an error.
// A serial port or gpsd that goes away is reopened for as long as it takes.
// An error of yield comes back unchanged.
func (r *Receiver) Run(ctx context.Context, yield func(track.Position) error) error {
	for {
		d := &decoder{log: r.log, counts: &r.Counts, yield: yield}
		ended, err := r.listen(ctx, d)
		r.Close()
		if err == nil && ended == io.EOF {
			err = d.endSentence()
		}
		if err == nil {
			err = d.flush()
		}
		switch {
		case err != nil || ctx.Err() != nil:
			return err
		case r.source.live:
			if !r.reopen(ctx, ended) {
				return nil
			}
		case ended != io.EOF:
			return fmt.Errorf("cannot read %s: %w", r.Name(), ended)
		case d.bytes > 0 && !d.heard:
			return fmt.Errorf("%s holds no NMEA sentences, such as $GPRMC and $GPGGA", r.Name())
		default:
			return nil
		}
	}
}

// listen feeds the stream to d. It returns why the stream ended, or d's error.
func (r *Receiver) listen(ctx context.Context, d *decoder) (ended, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	chunks := readChunks(ctx, r.stream)
	pause := time.NewTimer(instantTimeout)
	defer pause.Stop()
	paused := false
	for err == nil {
		select {
		case <-ctx.Done():
			return ctx.Err(), nil
		case <-pause.C:
			if paused {
				return errSilent, nil
			}
			paused = true
			if r.source.live {
				pause.Reset(MaxSilence - instantTimeout)
			}
			err = d.flush()
		case c := <-chunks:
			err = r.feed(d, c.data)
			if c.err != nil {
				return c.err, err
			}
			paused = false
			pause.Reset(instantTimeout)
		}
	}
	return nil, err
}

func (r *Receiver) feed(d *decoder, data []byte) error {
	if r.lost && len(data) > 0 {
		r.lost = false
		r.log.Info("the receiver is back", "source", r.Name())
	}
	before := d.bytes
	err := d.write(data)
	if r.source.live && !d.heard && before < noiseBytes && d.bytes >= noiseBytes {
		r.log.Warn("the receiver sends data but no NMEA; check its baud rate and protocol", "source", r.Name())
	}
	return err
}

// reopen reports whether the source came back before ctx ended.
func (r *Receiver) reopen(ctx context.Context, cause error) bool {
	if !r.lost {
		r.lost = true
		r.log.Warn("lost the receiver; trying again every second", "source", r.Name(), "reason", cause)
	}
	for {
		if !wait.For(ctx, reopenInterval) {
			return false
		}
		stream, err := r.source.open(ctx)
		if err == nil {
			r.stream = stream
			return true
		}
		r.log.Debug("the receiver is still away", "reason", err)
	}
}

type chunk struct {
	data []byte
	err  error
}

// readChunks reads in the background, because a read of standard input cannot
// be interrupted. A chunk is valid until the next one is received.
func readChunks(ctx context.Context, stream io.Reader) <-chan chunk {
	chunks := make(chan chunk)
	go func() {
		this, other := make([]byte, 32<<10), make([]byte, 32<<10)
		for ; ; this, other = other, this {
			n, err := stream.Read(this)
			select {
			case chunks <- chunk{this[:n], err}:
			case <-ctx.Done():
				return
			}
			if err != nil {
				return
			}
		}
	}()
	return chunks
}
