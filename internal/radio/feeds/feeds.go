package feeds

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/collection"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

const feedsChanged = "feeds.changed"

// Source says where a feed or a filter is defined.
type Source string

// The sources. What the config file defines is read-only, and hides anything
// of the same name from the dashboard.
const (
	FromConfig    Source = "config"
	FromDashboard Source = "dashboard"
)

// Feed is a feed as users see it.
type Feed struct {
	Name     string   `json:"name"`
	Kind     string   `json:"kind"`
	Host     string   `json:"host"`
	Port     int      `json:"port"`
	Callsign string   `json:"callsign"`
	Commands []string `json:"commands"`
	Source   Source   `json:"source"`

	URL       string   `json:"url,omitzero"`
	Listen    string   `json:"listen,omitzero"`
	SetGrid   bool     `json:"set_grid,omitzero"`
	Calls     []string `json:"calls,omitempty"`
	Following []string `json:"following,omitempty"` // those of Calls, or of all calls, that are linked

	spotstore.FeedState
}

// feedSetup is a feed as this process knows it.
type feedSetup struct {
	FeedSpec
	definedIn Source
	following []string // linked calls
	run       feedRun
	blocked   source.State // its state in this process, if it must not be dialled
	reason    string       // why it is blocked
}

// feedRun changes whenever the feed must connect afresh.
type feedRun struct {
	spec     string // every field of it and the calls that it follows, as text that can be compared
	restarts int64
}

func (s *Service) reloadFeeds(ctx context.Context) error {
	saved, err := s.savedFeeds.All(ctx)
	if err != nil {
		return err
	}
	var feeds []feedSetup
	add := func(spec FeedSpec, definedIn Source) {
		f := feedSetup{FeedSpec: spec.withDefaults(), definedIn: definedIn}
		f.following = f.followed(s.options.Stations.Atlas())
		f.run.spec = fmt.Sprintf("%#v %q", spec, f.following)
		f.blocked, f.reason = s.whyBlocked(f)
		feeds = append(feeds, f)
	}
	for _, spec := range s.options.Feeds {
		add(spec, FromConfig)
	}
	for _, item := range saved {
		if !slices.ContainsFunc(feeds, func(f feedSetup) bool { return f.Name == item.Name }) {
			add(item.Value, FromDashboard)
		}
	}
	if len(feeds) > 0 {
		states, err := s.store.FeedStates(ctx)
		if err != nil {
			return err
		}
		for i := range feeds {
			feeds[i].run.restarts = states[feeds[i].Name].Restarts
		}
	}
	s.feeds.Store(&feeds)
	return nil
}

func (s *Service) view(f feedSetup, state spotstore.FeedState) Feed {
	if f.blocked != "" {
		state.State = string(f.blocked)
		state.Reason = f.reason
		state.Since = s.stats.started
	} else if state.State == "" {
		state.State = string(source.Connecting)
		state.Since = s.stats.started
	}
	state.Since = state.Since.UTC().Truncate(time.Second)
	return Feed{
		Name: f.Name, Kind: f.kindName(), Host: f.Host, Port: f.Port, Callsign: f.Callsign,
		Commands: append([]string{}, f.Commands...), Source: f.definedIn, FeedState: state,
		URL: f.URL, Listen: f.Listen, SetGrid: f.SetGrid, Calls: f.Calls, Following: f.following,
	}
}

// Feeds returns the feeds of the config file, then the others by name.
func (s *Service) Feeds(ctx context.Context) ([]Feed, error) {
	if err := s.reload(ctx); err != nil {
		return nil, err
	}
	states, err := s.store.FeedStates(ctx)
	feeds := []Feed{}
	for _, f := range *s.feeds.Load() {
		feeds = append(feeds, s.view(f, states[f.Name]))
	}
	return feeds, err
}

func (s *Service) findFeed(ctx context.Context, name string) (feedSetup, error) {
	if err := s.reload(ctx); err != nil {
		return feedSetup{}, err
	}
	for _, f := range *s.feeds.Load() {
		if f.Name == name {
			return f, nil
		}
	}
	return feedSetup{}, fault.New(fault.NotFound, "there is no feed named %q", name)
}

func errReadOnly(what, name string) error {
	return fault.New(fault.Conflict, "the %s %q is set in the config file: change it there", what, name)
}

// SaveFeed creates or replaces a feed, and connects it. An empty Password keeps the
// one that it has, unless it moves to another server.
func (s *Service) SaveFeed(ctx context.Context, spec FeedSpec) (Feed, error) {
	if err := callsign.CheckLogin(strings.TrimSpace(spec.Callsign)); err != nil && spec.logsIn() {
		return Feed{}, fault.Wrap(fault.Invalid, err)
	}
	spec = spec.withDefaults()
	if err := spec.validate(); err != nil {
		return Feed{}, fault.Wrap(fault.Invalid, err)
	}
	if spec.anonymous() {
		return Feed{}, fault.New(fault.Invalid, "%s is a placeholder: the RBN needs your own callsign", callsign.Placeholder)
	}
	old, err := s.findFeed(ctx, spec.Name)
	switch {
	case err != nil && !errors.Is(err, fault.NotFound):
		return Feed{}, err
	case old.definedIn == FromConfig:
		return Feed{}, errReadOnly("feed", spec.Name)
	case spec.Password == "" && spec.logsIn() && old.addr() == spec.addr():
		spec.Password = old.Password
	}
	for _, other := range *s.feeds.Load() {
		if err := spec.clash(other.FeedSpec); err != nil && other.Name != spec.Name {
			return Feed{}, fault.Wrap(fault.Conflict, err)
		}
	}
	if _, err := s.savedFeeds.Put(ctx, spec.Name, spec, collection.AnyVersion); err != nil {
		return Feed{}, err
	}
	return s.RestartFeed(context.WithoutCancel(ctx), spec.Name)
}

// RestartFeed makes a feed connect afresh, in whichever process holds it. It
// is how a refused or stopped feed is tried again.
func (s *Service) RestartFeed(ctx context.Context, name string) (Feed, error) {
	f, err := s.findFeed(ctx, name)
	if err != nil {
		return Feed{}, err
	}
	view, err := s.setState(ctx, f, spotstore.FeedState{State: string(source.Connecting), Since: time.Now(), Restarts: 1})
	if err != nil {
		return Feed{}, err
	}
	return view, s.apply(ctx, feedsChanged)
}

// DeleteFeed hangs up a feed of the dashboard and forgets it. Its spots stay.
func (s *Service) DeleteFeed(ctx context.Context, name string) error {
	f, err := s.findFeed(ctx, name)
	if err != nil {
		return err
	}
	if f.definedIn == FromConfig {
		return errReadOnly("feed", name)
	}
	if err := s.savedFeeds.Delete(ctx, name, collection.AnyVersion); err != nil {
		return err
	}
	return errors.Join(s.apply(ctx, feedsChanged), s.store.ForgetFeed(ctx, name))
}

func (s *Service) setState(ctx context.Context, f feedSetup, state spotstore.FeedState) (view Feed, err error) {
	err = s.store.SetFeedState(ctx, f.Name, state, func(stored spotstore.FeedState) storage.Event {
		view = s.view(f, stored)
		data, _ := json.Marshal(map[string]Feed{"feed": view}) // plain data cannot fail
		return storage.Event{Kind: "feed.state", Data: data}
	})
	return view, err
}
