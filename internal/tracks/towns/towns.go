// Package towns names the town nearest to a position, from a bundled list, so
// that no coordinates leave the machine.
package towns

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Limits of the index.
const (
	// MaxDistance is how far away, in metres, a town still names a place.
	MaxDistance = 50_000
	// MaxTowns is the longest list that is accepted.
	MaxTowns = 1_000_000
	// MaxName is the longest name, in bytes.
	MaxName = math.MaxUint8
)

const earthRadius = 6371008.8

// Index finds towns. It is safe for concurrent use.
type Index struct {
	load func() (*tree, error)
}

// New returns an index of the list that open gives: gzipped lines of name,
// two-letter country code, latitude and longitude, separated by tabs. The list
// is read on first use.
func New(open func() (io.ReadCloser, error)) *Index {
	return &Index{sync.OnceValues(func() (*tree, error) {
		file, err := open()
		if errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		}
		if err != nil {
			return nil, fmt.Errorf("open the place list: %w", err)
		}
		defer file.Close()
		t, err := read(file)
		if err != nil {
			return nil, fmt.Errorf("read the place list: %w", err)
		}
		debug.FreeOSMemory() // reading took twice what the tree keeps, and an idle server would hold on to it
		return t, nil
	})}
}

// Err loads the list and says why it cannot be used. A missing list is no
// error. Either way, Nearest then gives no names.
func (x *Index) Err() error {
	_, err := x.load()
	return err
}

// Nearest returns the town nearest to a place in degrees × 1e7, and its country
// code. Both are empty if there is none within MaxDistance.
func (x *Index) Nearest(lat, lon int32) (town, country string) {
	t, _ := x.load()
	if t == nil {
		return "", ""
	}
	s := search{at: locate(float64(lat)/1e7, float64(lon)/1e7), reach: MaxDistance * MaxDistance}
	s.visit(t.towns, [3]float32{})
	if s.best == nil {
		return "", ""
	}
	text := t.text[s.best.text:]
	return text[2 : 2+int(s.best.length)], text[:2]
}

func read(r io.Reader) (*tree, error) {
	plain, err := gzip.NewReader(r)
	if err != nil {
		return nil, err
	}
	var (
		towns []town
		text  strings.Builder
	)
	lines := bufio.NewScanner(plain)
	for n := 1; lines.Scan(); n++ {
		if n > MaxTowns {
			return nil, fmt.Errorf("it has more than %d lines", MaxTowns)
		}
		name, rest, _ := bytes.Cut(lines.Bytes(), []byte{'\t'})
		country, rest, _ := bytes.Cut(rest, []byte{'\t'})
		north, east, _ := bytes.Cut(rest, []byte{'\t'})
		lat, latErr := strconv.ParseFloat(string(north), 64)
		lon, lonErr := strconv.ParseFloat(string(east), 64)
		switch {
		case len(name) == 0 || len(name) > MaxName:
			return nil, fmt.Errorf("line %d: the name is not 1 to %d bytes long", n, MaxName)
		case len(country) != 2:
			return nil, fmt.Errorf("line %d: the country code is not two letters", n)
		case latErr != nil || lonErr != nil || !(math.Abs(lat) <= 90 && math.Abs(lon) <= 180):
			return nil, fmt.Errorf("line %d: the last two cells are not a latitude and a longitude", n)
		}
		towns = append(towns, town{at: locate(lat, lon), text: uint32(text.Len()), length: uint8(len(name))})
		text.Write(country)
		text.Write(name)
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	arrange(towns)
	return &tree{slices.Clone(towns), strings.Clone(text.String())}, nil
}
