package mqtt

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

const (
	// filtersKey names the filters that the broker's session may hold, with filterSeparator between them.
	filtersKey = storage.LocalPrefix + "mqtt-topics"
	// filterSeparator is the one character that a filter cannot have.
	filterSeparator = "\x00"
	// defaultFilter may be in a session from before filters were saved.
	defaultFilter = "owntracks/#"
)

// matches reports whether a topic fits a filter, which may be a shared subscription's.
func matches(filter, topic string) bool {
	if shared, ok := strings.CutPrefix(filter, "$share/"); ok {
		_, filter, _ = strings.Cut(shared, "/")
	}
	wanted := strings.Split(strings.TrimPrefix(filter, "$queue/"), "/")
	levels := strings.Split(topic, "/")
	for i, level := range wanted {
		if level == "#" {
			return true
		}
		if i == len(levels) || level != "+" && level != levels[i] {
			return false
		}
	}
	return len(wanted) == len(levels)
}

// wants reports whether a topic fits a configured filter. The broker also sends
// what it queued for earlier ones.
func (m *Subscriber) wants(topic string) bool {
	return slices.ContainsFunc(m.options.Topics, func(filter string) bool { return matches(filter, topic) })
}

// subscribe makes the configured filters the session's only ones. It adds
// before it removes, so that a topic under both an old and a new filter has no gap.
func (m *Subscriber) subscribe(ctx context.Context, client paho.Client) error {
	saved, err := m.options.Pointers.Get(ctx, filtersKey)
	if err != nil && !errors.Is(err, fault.NotFound) {
		return err
	}
	former := strings.Split(cmp.Or(string(saved.Value), defaultFilter), filterSeparator)
	gone := slices.DeleteFunc(former, func(filter string) bool {
		return slices.Contains(m.options.Topics, filter)
	})
	saved, err = m.saveFilters(ctx, saved, slices.Concat(m.options.Topics, gone))
	if err != nil {
		return err
	}
	if err := m.addFilters(ctx, client); err != nil || len(gone) == 0 {
		return err
	}
	if err := await(ctx, client.Unsubscribe(gone...)); err != nil {
		return err
	}
	m.options.Log.Info("unsubscribed from MQTT topics that are not configured", "topics", gone)
	_, err = m.saveFilters(ctx, saved, m.options.Topics)
	return err
}

func (m *Subscriber) addFilters(ctx context.Context, client paho.Client) error {
	filters := map[string]byte{}
	for _, topic := range m.options.Topics {
		filters[topic] = atLeastOnce
	}
	subscription := client.SubscribeMultiple(filters, nil)
	if err := await(ctx, subscription); err != nil {
		return err
	}
	for topic, granted := range subscription.(*paho.SubscribeToken).Result() {
		if granted == refusedTopic {
			return fmt.Errorf("the broker refuses a subscription to %q", topic)
		}
	}
	return nil
}

func (m *Subscriber) saveFilters(ctx context.Context, saved pointer.Pointer, filters []string) (pointer.Pointer, error) {
	value := strings.Join(filters, filterSeparator)
	if value == string(saved.Value) {
		return saved, nil
	}
	return m.options.Pointers.CompareAndSet(ctx, saved.Version, pointer.Pointer{Key: filtersKey, Value: []byte(value)})
}
