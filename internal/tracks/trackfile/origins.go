package trackfile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// Limits of what is told apart in one file, with all its members. The positions
// of any further device or track stay in the main history.
const (
	MaxDevices  = 100
	MaxTracks   = 200_000
	maxDeviceID = 80 // bytes
)

// origin is what a file says recorded some of its positions: a device that it
// names, or one of its tracks.
type origin struct {
	key, label string
	kind       originKind
	member     int // of an archive; only tracks of one member are compared

	points   int
	start    track.Key
	recorded Spans
	moves    int       // how often it left the place where it was
	anchor   track.Key // that place

	device  *Device // nil for a track of the main history
	overlap *Device // takes its positions during these spans
	during  Spans
}

type originKind int

const (
	namedDevice originKind = iota
	firstTrack
	laterTrack
	separatedDevice // the browser has already set it apart
)

// origins are those of one file, in the order of their appearance.
type origins struct {
	list            []*origin
	byKey           map[string]*origin
	devices, tracks int
}

func (all *origins) add(o *origin) *origin {
	if all.byKey == nil {
		all.byKey = map[string]*origin{}
	}
	all.byKey[o.key] = o
	all.list = append(all.list, o)
	return o
}

// FromDevice says which device recorded the positions that follow. An empty id
// is none. label may describe it better than its id does.
func (s *Sink) FromDevice(id, label []byte) {
	id = id[:min(len(id), 4*maxDeviceID)]
	if s.origin == nil || s.origin.key != string(id) {
		s.origin = s.origins.byKey[string(id)]
	}
	if s.origin == nil && len(id) > 0 {
		if s.origins.devices == MaxDevices {
			s.Notice("many_devices", "The file names more devices than the limit of %d. The further ones were read as one.", MaxDevices)
			return
		}
		s.origins.devices++
		s.origin = s.origins.add(&origin{key: string(id)})
	}
	if s.origin != nil && s.origin.label == "" && len(label) > 0 {
		s.origin.label = strings.ToLower(tidyLabel(label))
	}
}

// FromSeparated is FromDevice for a device that is apart whether it overlaps or not.
func (s *Sink) FromSeparated(id []byte) {
	s.FromDevice(id, nil)
	if s.origin != nil {
		s.origin.kind = separatedDevice
	}
}

// BeginTrack says that the positions that follow are a recording of their own.
func (s *Sink) BeginTrack() {
	s.origin = nil
	s.tracksBegun++
	if s.origins.tracks == MaxTracks {
		return
	}
	s.origins.tracks++
	o := &origin{key: "\x00" + strconv.Itoa(s.origins.tracks), label: "track " + strconv.Itoa(s.tracksBegun), kind: laterTrack, member: s.members}
	if s.Points == 0 {
		o.kind = firstTrack
	}
	s.origin = s.origins.add(o)
}

// NameTrack names the track that was begun last.
func (s *Sink) NameTrack(name []byte) {
	if s.origin != nil {
		s.origin.label = cmp.Or(tidyLabel(name), s.origin.label)
	}
}

// tidyLabel returns text that can be part of a device's name.
func tidyLabel(text []byte) string {
	words := strings.FieldsFunc(scalar.ToUTF8(text), func(r rune) bool { return r == '/' || unicode.IsSpace(r) || unicode.IsControl(r) })
	label := strings.Join(words, " ")
	return shorten(label, maxDeviceID)
}

func shorten(text string, size int) string {
	return strings.TrimSpace(strings.ToValidUTF8(text[:min(len(text), size)], ""))
}

func (o *origin) see(p *track.Position) {
	const moveE7 = 20_000 // about 200 m
	if o.points == 0 {
		o.start = p.Key()
	}
	o.points++
	o.recorded.Add(Span{p.Time, p.Time}, scalar.MillisPerDay)
	north := int64(p.Lat) - int64(o.anchor.Lat)
	east := int64(p.Lon) - int64(o.anchor.Lon)
	if max(north, -north, east, -east) > moveE7 {
		o.moves++
		o.anchor = p.Key()
	}
}

// plan says which Device each position of a file belongs to.
type plan struct {
	origins map[string]*origin
	devices []*Device
	// mainLabel names the positions that belong to none of them.
	mainLabel string
	// separated says that the browser has applied the choice for those already.
	separated bool
}

// newPlan decides which origins are apart from the main history.
func newPlan(all *origins) *plan {
	p := &plan{origins: all.byKey}
	var named []*origin
	var tracks [][]*origin // by member
	for _, o := range all.list {
		switch {
		case o.points == 0:
		case o.kind == separatedDevice:
			o.device = &Device{ID: cmp.Or(tidyLabel([]byte(o.key)), "device"), Apart: true}
			p.devices = append(p.devices, o.device)
			p.separated = true
		case o.kind == namedDevice:
			named = append(named, o)
		case o.kind == firstTrack || len(tracks) == 0 || tracks[len(tracks)-1][0].member != o.member:
			tracks = append(tracks, []*origin{o})
		default:
			tracks[len(tracks)-1] = append(tracks[len(tracks)-1], o)
		}
	}
	if len(named) > 1 {
		p.planNamed(named)
	}
	var lanes []*Device
	for _, ofMember := range tracks {
		lanes = p.planTracks(ofMember, lanes)
	}
	return p
}

// uniqueID returns label, with a number if a device has it already.
func (p *plan) uniqueID(label string) string {
	label = shorten(label, maxDeviceID-len(" 100"))
	id := label
	for n := 2; slices.ContainsFunc(p.devices, func(d *Device) bool { return strings.EqualFold(d.ID, id) }); n++ {
		id = label + " " + strconv.Itoa(n)
	}
	return id
}

func (p *plan) newDevice(label string, apart bool) *Device {
	d := &Device{ID: p.uniqueID(label), Apart: apart}
	p.devices = append(p.devices, d)
	return d
}

// overlaps reports whether shared is more of o's time than two clocks differ by.
func (o *origin) overlaps(shared Spans) bool {
	return len(shared) > 0 && shared.length() >= min(scalar.MillisPerMinute, o.recorded.length()/10)
}

// planNamed builds the main history from the devices that move most. One that
// overlaps it for under a tenth of its time, as an old phone does the new one,
// is apart for that time only.
func (p *plan) planNamed(named []*origin) {
	slices.SortStableFunc(named, func(a, b *origin) int {
		return cmp.Or(cmp.Compare(b.moves, a.moves), cmp.Compare(b.points, a.points))
	})
	var main Spans
	for _, o := range named {
		shared := main.shared(o.recorded)
		apart := o.overlaps(shared) && shared.length() >= o.recorded.length()/10
		o.device = p.newDevice(cmp.Or(o.label, tidyLabel([]byte(o.key)), "device"), apart)
		if apart {
			continue
		}
		if o.overlaps(shared) {
			o.overlap = p.newDevice(o.device.ID+" overlap", true)
			o.during = shared
		}
		main.addAll(o.recorded)
	}
}

// planTracks puts each track in the first lane where it overlaps no other. Lane 0
// is the main history, and lanes are the devices of the further ones.
func (p *plan) planTracks(tracks []*origin, lanes []*Device) []*Device {
	var taken []Spans
	laneOfStart := map[track.Key]int{}
	for _, o := range tracks {
		lane, isCopy := laneOfStart[o.start]
		for !isCopy && lane < len(taken) && lane < MaxDevices && o.overlaps(taken[lane].shared(o.recorded)) {
			lane++
		}
		laneOfStart[o.start] = lane
		if lane == len(taken) {
			taken = append(taken, nil)
		}
		taken[lane].addAll(o.recorded)
		if lane > len(lanes) {
			p.mainLabel = cmp.Or(p.mainLabel, tracks[0].label)
			lanes = append(lanes, p.newDevice(o.label, true))
		}
		if lane > 0 {
			o.device = lanes[lane-1]
		}
	}
	return lanes
}
