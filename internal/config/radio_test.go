package config

import (
	"path/filepath"
	"reflect"
	"testing"
	"time"
)

func TestRadioAndStoreTables(t *testing.T) {
	dir := t.TempDir()
	c, err := parse(filepath.Join(dir, "config.toml"), []byte(`
operators = [{callsign = "ea8/k1zzq", devices = "Car"}]
alerts = [{filter = "me", url = "http://localhost/hook"}]
stations = {cty = "cty.dat", skimmers = "https://nodes.example/list"}
database.url = "postgres:///wavetrail?host=/run/postgresql"
blobs.s3_bucket = "photos"`))
	if err != nil {
		t.Fatal(err)
	}
	got := []any{c.Operators, c.Alerts, c.Stations, c.Blobs}
	want := []any{
		[]Operator{{Callsign: "K1ZZQ", User: "me", Devices: []string{"car"}}},
		[]Alert{{"alert_0", "me", "webhook", "http://localhost/hook", 10 * time.Minute}},
		Stations{filepath.Join(dir, "cty.dat"), "https://nodes.example/list"},
		Blobs{S3Endpoint: "https://s3.amazonaws.com", S3Bucket: "photos"},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}
