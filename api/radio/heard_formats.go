package radio

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/paulmach/orb/geojson"

	"github.com/wavetrail/wavetrail/internal/heard"
	"github.com/wavetrail/wavetrail/internal/platform/csvcell"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
)

type format struct {
	contentType          string
	open, between, close string
	record               func(*heard.Report) ([]byte, error)
}

var formats = map[string]format{
	"json":    {"application/json; charset=utf-8", "[", ",\n", "]\n", func(r *heard.Report) ([]byte, error) { return json.Marshal(r) }},
	"geojson": {"application/geo+json", `{"type":"FeatureCollection","features":[`, ",\n", "]}\n", feature},
	"csv":     {"text/csv; charset=utf-8", strings.Join(columns, ",") + "\n", "", "", row},
}

var columns = []string{
	"id", "at", "dx_call", "spotter", "frequency_khz", "band", "mode", "spot_type", "snr_db", "wpm", "baud",
	"from_lat", "from_lon", "from_grid", "from_source", "from_rough", "to_lat", "to_lon", "to_grid", "to_source", "to_rough",
	"distance_km", "bearing_deg", "comment", "source", "park",
}

// cells returns a value for each of the columns; nil is unknown.
func cells(r *heard.Report) []any {
	s := &r.Spot
	var khz any
	if s.FrequencyKHz > 0 {
		khz = s.FrequencyKHz
	}
	values := []any{r.ID, s.At.Format(time.RFC3339), s.DXCall, s.Spotter, khz, s.Band(), string(s.Mode), string(s.Type)}
	for _, reading := range []spot.Reading{s.SNR, s.WPM, s.Baud} {
		if reading.Known {
			values = append(values, reading.Value)
		} else {
			values = append(values, nil)
		}
	}
	for _, p := range []*stations.Place{r.From, r.To} {
		if p == nil {
			values = append(values, nil, nil, nil, nil, nil)
		} else {
			values = append(values, p.Lat, p.Lon, p.Grid, string(p.Source), p.Rough)
		}
	}
	if r.Kilometers == nil {
		values = append(values, nil, nil)
	} else {
		values = append(values, *r.Kilometers, *r.Bearing)
	}
	return append(values, s.Comment, string(s.Source), s.Park)
}

func feature(r *heard.Report) ([]byte, error) {
	f := geojson.NewFeature(nil)
	f.ID = r.ID
	switch path := r.Path(); len(path) {
	case 0: // an end is unknown
	case 1:
		f.Geometry = path[0]
	default:
		f.Geometry = path
	}
	for i, value := range cells(r) {
		f.Properties[columns[i]] = value
	}
	return f.MarshalJSON()
}

func row(r *heard.Report) (line []byte, err error) {
	for _, value := range cells(r) {
		switch v := value.(type) {
		case nil:
		case string:
			line = csvcell.Append(line, v)
		case float64:
			line = strconv.AppendFloat(line, v, 'f', -1, 64)
		default:
			line = fmt.Append(line, v)
		}
		line = append(line, ',')
	}
	line[len(line)-1] = '\n'
	return line, nil
}
