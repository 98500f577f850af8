package gps

import (
	"fmt"
	"log/slog"
	"regexp"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/nmea"
)

const (
	// MaxSentence is the longest sentence, in bytes. The standard allows 82.
	MaxSentence = 1024

	// A bad cable must not fill the journal: after the first few damaged
	// sentences, only one in so many gets a warning.
	firstWarnings, laterWarnings = 10, 1000
)

var (
	sentenceStart = regexp.MustCompile(`^\$[A-Z]{5},`)
	errTooLong    = fmt.Errorf("the sentence is longer than %d bytes", MaxSentence)
)

// Counts says what a receiver has sent.
type Counts struct {
	Fixes   int64
	Damaged int64 // sentences, and fixes that cannot be used
}

// decoder turns the bytes of one connection into fixes. A sentence runs from
// its $ to the line's end, so binary messages and gpsd's JSON are ignored.
type decoder struct {
	log    *slog.Logger
	counts *Counts
	yield  func(track.Position) error

	nmea     nmea.Decoder
	sentence []byte
	lines    int64 // that have ended
	afterCR  bool
	bytes    int64
	heard    bool // something had the look of a sentence
}

func (d *decoder) write(data []byte) error {
	d.bytes += int64(len(data))
	for _, c := range data {
		switch {
		case c == 0: // line noise, or the other half of UTF-16
			continue
		case c == '$' || c == '\r' || c == '\n':
			if err := d.endSentence(); err != nil {
				return err
			}
			if c == '$' {
				d.sentence = append(d.sentence, c)
			} else if c == '\r' || !d.afterCR {
				d.lines++
			}
		case len(d.sentence) > 0 && len(d.sentence) <= MaxSentence:
			d.sentence = append(d.sentence, c)
		}
		d.afterCR = c == '\r'
	}
	return nil
}

func (d *decoder) endSentence() error {
	sentence := d.sentence
	d.sentence = d.sentence[:0]
	if !sentenceStart.Match(sentence) {
		return nil
	}
	d.heard = true
	if len(sentence) > MaxSentence {
		return d.take(track.Position{}, false, errTooLong)
	}
	return d.take(d.nmea.Line(sentence))
}

// flush gives up waiting for the other sentences of the last instant.
func (d *decoder) flush() error {
	p, ok := d.nmea.Flush()
	return d.take(p, ok, nil)
}

func (d *decoder) take(p track.Position, ok bool, damage error) error {
	if damage != nil {
		d.counts.Damaged++
		if d.counts.Damaged <= firstWarnings || d.counts.Damaged%laterWarnings == 0 {
			d.log.Warn("skipped a sentence", "line", d.lines+1, "reason", damage, "skipped", d.counts.Damaged)
		}
	}
	if !ok {
		return nil
	}
	d.counts.Fixes++
	if d.counts.Fixes == 1 {
		d.log.Info("first fix", "at", p.At())
	}
	return d.yield(p)
}
