package pskreporter

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/url"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/spotfile"
)

// MaxAnswer bounds an answer of the query service in bytes.
const MaxAnswer = 32 << 20

const (
	// queryEvery is the fastest that PSKReporter allows.
	queryEvery = 5 * time.Minute
	// turnEvery is how often we look whether the service may be asked.
	turnEvery    = 5 * time.Second
	queryTimeout = 2 * time.Minute
)

var queryBackoff = outbound.Backoff{First: queryEvery, Longest: 2 * time.Hour}

// day is the outcome of one query.
type day struct {
	reports []spot.Spot
	damage  []error // of the reports that cannot be read
	failure string
}

// fillIn fetches the last day of each call and its commonest forms, one form in each turn.
func fillIn(ctx context.Context, spec source.Spec, given source.Session, days chan<- day) {
	if err := given.Allow(outbound.Host(spec.URL)); err != nil {
		send(ctx, days, day{failure: "the last day is not filled in: " + err.Error()})
		return
	}
	for _, form := range forms(spec, "/P", "/M") {
		for failures := 0; ; failures++ {
			fetched, err := fetchDay(ctx, form, spec.URL, given)
			if ctx.Err() != nil {
				return
			}
			if err == nil {
				send(ctx, days, fetched)
				break
			}
			pause := source.NoSoonerThan(queryBackoff.Pause(failures), err).Pause
			send(ctx, days, day{failure: fmt.Sprintf("cannot fill in the last day of %s: %v; trying again in %v", form, err, pause)})
			wait.For(ctx, pause)
		}
	}
}

func fetchDay(ctx context.Context, form, service string, given source.Session) (day, error) {
	address, err := url.Parse(service)
	if err != nil {
		return day{}, err
	}
	if err := awaitTurn(ctx, given.Store, address.Host); err != nil {
		return day{}, err
	}
	query := address.Query() // it may hold an appcontact
	query.Set("senderCallsign", form)
	query.Set("flowStartSeconds", "-86400")
	query.Set("rronly", "1")
	address.RawQuery = query.Encode()
	answer, err := outbound.Download(ctx, given.Allow, address.String(), outbound.Limits{Timeout: queryTimeout, MaxBytes: MaxAnswer})
	if err != nil {
		return day{}, err
	}
	return parseAnswer(answer)
}

// parseAnswer reads as an import does, so that a report is the same whichever way it came.
func parseAnswer(answer []byte) (d day, err error) {
	sink := spotfile.Sink{
		Yield: func(s spot.Spot) error {
			s.Past = true
			d.reports = append(d.reports, s)
			return nil
		},
		Skip: func(line int, err error) {
			d.damage = append(d.damage, fmt.Errorf("line %d of an answer: %w", line, err))
		},
	}
	err = spotfile.Read(bytes.NewReader(answer), sink, func(io.Reader, func(spot.Spot) error, func(int, error)) error {
		return fmt.Errorf("the answer is not a list of reports: %.80q", answer)
	})
	return d, err
}

func awaitTurn(ctx context.Context, store source.Store, service string) error {
	for {
		ours, err := store.TakeTurn(ctx, service, queryEvery)
		if ours || err != nil {
			return err
		}
		if !wait.For(ctx, turnEvery) {
			return ctx.Err()
		}
	}
}
