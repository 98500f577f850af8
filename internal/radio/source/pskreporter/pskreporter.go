// Package pskreporter follows the reports of the linked calls on PSKReporter:
// live from its MQTT broker, and from its query service for the time before.
package pskreporter

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// PSKReporter's broker and query service.
const (
	DefaultHost = "mqtt.pskreporter.info"
	DefaultPort = 1883
	DefaultURL  = "https://retrieve.pskreporter.info/query"
)

// Source is the source.Source of PSKReporter.
type Source struct{}

// WithDefaults makes a feed PSKReporter's own unless it says otherwise. Another broker has no default query service.
func (Source) WithDefaults(spec source.Spec) source.Spec {
	spec.Host = cmp.Or(spec.Host, DefaultHost)
	spec.Port = cmp.Or(spec.Port, DefaultPort)
	if strings.EqualFold(spec.Host, DefaultHost) {
		spec.URL = cmp.Or(spec.URL, DefaultURL)
	}
	return spec
}

// Validate checks the addresses of the broker and the query service.
func (Source) Validate(spec source.Spec) error {
	if spec.URL == "" {
		return spec.ValidateAddress()
	}
	return cmp.Or(spec.ValidateAddress(), spec.ValidateURL())
}

// LogsIn is false: the broker is anonymous.
func (Source) LogsIn() bool { return false }

// Connect subscribes, and then fills in the last day, so that no report falls between the two.
func (Source) Connect(ctx context.Context, spec source.Spec, given source.Session) error {
	var work sync.WaitGroup
	defer work.Wait()
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)

	payloads := make(chan []byte, 256)
	disconnect, err := subscribe(ctx, end, spec, given, payloads)
	if err != nil {
		return fmt.Errorf("cannot connect: %w", err)
	}
	defer disconnect()
	given.Connected()

	days := make(chan day)
	if spec.URL != "" {
		work.Go(func() { fillIn(ctx, spec, given, days) })
	}
	receive := func(size int, heard spot.Spot, err error) {
		if err == nil && (heard.Source != spot.PSKReporter || !spec.Follows(heard.DXCall)) {
			err = spot.ErrNotSpot
		}
		given.Received(size, heard, err)
	}
	for {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case payload := <-payloads:
			heard, err := parsePayload(payload)
			receive(len(payload), heard, err)
		case d := <-days:
			given.Warn(d.failure)
			for _, heard := range d.reports {
				receive(0, heard, nil)
			}
			for _, err := range d.damage {
				receive(0, spot.Spot{}, err)
			}
		}
	}
}

// send gives up when ctx ends.
func send[T any](ctx context.Context, to chan<- T, value T) {
	select {
	case to <- value:
	case <-ctx.Done():
	}
}

// forms returns the calls as given, then each with the suffixes. PSKReporter
// keeps a call's forms apart, and has no wildcard for them.
func forms(spec source.Spec, suffixes ...string) []string {
	all := slices.Clone(spec.Calls)
	for _, suffix := range append([]string{""}, suffixes...) {
		for _, base := range spec.BaseCalls() {
			if !slices.Contains(all, base+suffix) {
				all = append(all, base+suffix)
			}
		}
	}
	return all
}
