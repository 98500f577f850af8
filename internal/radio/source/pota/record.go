package pota

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// record is a spot as POTA gives it.
type record struct {
	ID        int64  `json:"spotId"`
	Time      string `json:"spotTime"` // UTC, without a zone
	Activator string
	Frequency any // kHz, as text
	Mode      string
	Reference string
	ParkName  string `json:"name"`
	ParkGrid  string `json:"grid6"`
	Spotter   string
	Source    string
	Comments  string
	Invalid   any
}

// key tells a spot from any other. A repeated spot keeps its id, and has a new time.
type key struct {
	id   int64
	time string
}

// passOn gives the session those spots of the followed calls that are not among seen, oldest
// first. It returns the keys of all their spots.
func passOn(list []json.RawMessage, seen map[key]bool, spec source.Spec, given source.Session) map[key]bool {
	keys := map[key]bool{}
	type sized struct {
		record
		size int
	}
	var news []sized
	for _, text := range list {
		var r record
		err := json.Unmarshal(text, &r)
		if !spec.Follows(r.Activator) {
			continue
		}
		k := key{r.ID, r.Time}
		keys[k] = true
		switch {
		case seen[k]:
		case err != nil:
			given.Received(len(text), spot.Spot{}, err)
		default:
			news = append(news, sized{r, len(text)})
		}
	}
	slices.SortStableFunc(news, func(a, b sized) int { return strings.Compare(a.Time, b.Time) })
	for _, r := range news {
		heard, err := r.spot()
		given.Received(r.size, heard, err)
	}
	return keys
}

// spot gives spot.ErrNotSpot for a copy of an RBN report, and for a spot that POTA has withdrawn.
func (r record) spot() (spot.Spot, error) {
	if strings.EqualFold(r.Source, "RBN") || strings.HasSuffix(r.Spotter, "-#") || r.Invalid == true {
		return spot.Spot{}, spot.ErrNotSpot
	}
	at, err := time.Parse("2006-01-02T15:04:05", strings.TrimSuffix(r.Time, "Z"))
	if err != nil {
		return spot.Spot{}, fmt.Errorf("spotTime %.40q is not a time", r.Time)
	}
	khz, err := strconv.ParseFloat(strings.TrimSpace(fmt.Sprint(r.Frequency)), 64)
	if err != nil {
		return spot.Spot{}, fmt.Errorf("frequency %.40q is not a number of kHz", fmt.Sprint(r.Frequency))
	}
	heard, err := source.Report{
		Source: spot.POTA, Sender: r.Activator, SenderGrid: r.ParkGrid, Receiver: r.Spotter, KHz: khz, Mode: r.Mode, At: at,
	}.Spot()
	heard.Comment = source.Text(r.Comments)
	heard.Park = strings.ToUpper(source.Text(r.Reference))
	heard.ParkName = source.Text(r.ParkName)
	return heard, err
}
