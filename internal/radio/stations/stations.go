// Package stations knows where radio stations are: it keeps the country file,
// the skimmer list and the operators' links, and places the ends of a spot.
package stations

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/collection"
	"github.com/wavetrail/wavetrail/storage/files"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// reloadEvery is how soon a change made in another process, or on disk, takes effect.
const reloadEvery = 2 * time.Second

// Options is the service's part of the configuration.
type Options struct {
	Files         *files.Store
	Operators     []Operator
	Cty, Skimmers Origin
	// Offline turns the default URLs off, and applies outbound.OfflineRule to the Named ones.
	Offline bool
	Log     *slog.Logger
}

// Origin says where a station file comes from.
type Origin struct {
	Named   string // by the config file: a URL or a path
	Default string // a URL
	System  string // a path that stands in until there is another copy
}

// Where the files are unless the config file says.
var (
	DefaultCty      = Origin{Default: "https://www.country-files.com/cty/cty_wt_mod.dat", System: "/usr/share/hamradio-files/cty.dat"}
	DefaultSkimmers = Origin{Default: "https://www.reversebeacon.net/nodes/detail_json.php"}
)

// Service is safe for concurrent use.
type Service struct {
	options Options
	db      *storage.DB
	spots   *spotstore.Store
	files   []*file
	saved   collection.Of[Operator]
	atlas   atomic.Pointer[Atlas]

	// mu is held to replace the atlas, and for the state of the files.
	mu sync.Mutex
	// linking orders reloads of the operators.
	linking sync.Mutex
}

// New loads the operators. The files follow with Load.
func New(ctx context.Context, o Options) (*Service, error) {
	o.Log = cmp.Or(o.Log, slog.Default())
	s := &Service{options: o, db: o.Files.DB, spots: spotstore.New(o.Files.DB)}
	s.files = []*file{
		{name: "cty", title: "a country file", Origin: o.Cty, maxAge: 7 * day, parse: func(data []byte) (content, error) {
			countries, err := callsign.ParseCountries(data)
			return content{countries, func(a *Atlas) { a.countries = countries }}, err
		}},
		{name: "skimmers", title: "a skimmer list", Origin: o.Skimmers, maxAge: day, merge: s.mergeSkimmers, parse: func(data []byte) (content, error) {
			skimmers, err := callsign.ParseSkimmers(data)
			return content{skimmers, func(a *Atlas) { a.skimmers = skimmers }}, err
		}},
	}
	s.saved = operatorsIn(o.Files.DB.Pointers())
	s.atlas.Store(&Atlas{})
	_, err := s.Current(ctx)
	return s, err
}

func (s *Service) mergeSkimmers(data []byte) ([]byte, error) {
	return callsign.MergeSkimmers(s.Atlas().skimmers, data)
}

// Atlas returns what is known now. It asks no database.
func (s *Service) Atlas() *Atlas { return s.atlas.Load() }

// CountryOf is the spot.CountryOf of the country file in use.
func (s *Service) CountryOf(call string) *callsign.Country {
	country, _ := s.Atlas().countries.Lookup(call)
	return country
}

func (s *Service) change(edit func(*Atlas)) *Atlas {
	s.mu.Lock()
	defer s.mu.Unlock()
	next := *s.atlas.Load()
	edit(&next)
	s.atlas.Store(&next)
	return &next
}

// Load reads the stored copies, and the paths that the config file names.
// A file that fails degrades the map, so it is reported and is no error.
func (s *Service) Load(ctx context.Context) {
	for _, f := range s.files {
		s.update(ctx, f, false, false)
	}
}

// Run keeps the files and the operators current until ctx ends. The default
// files are fetched only once there is an operator, or hasFeed is true.
func (s *Service) Run(ctx context.Context, hasFeed func() bool) {
	var work sync.WaitGroup
	for _, f := range s.files {
		work.Go(func() {
			wait.Every(ctx, reloadEvery, func(ctx context.Context) { s.update(ctx, f, hasFeed() || s.Atlas().HasOperators(), true) })
		})
	}
	failing := false
	wait.Every(ctx, reloadEvery, func(ctx context.Context) {
		_, err := s.Current(ctx)
		if err != nil && !failing && !errors.Is(err, context.Canceled) {
			s.options.Log.Warn("cannot check for changed operators", "error", err)
		}
		failing = err != nil
	})
	work.Wait()
}
