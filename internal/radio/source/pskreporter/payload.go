package pskreporter

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// MaxPayload bounds a message of the broker in bytes. Real ones have about 200.
const MaxPayload = 4 << 10

type payload struct {
	Hz           float64 `json:"f"`
	Mode         string  `json:"md"`
	SNR          *int    `json:"rp"`
	Reported     int64   `json:"t"`
	Transmitted  int64   `json:"t_tx"` // sometimes absent
	Sender       string  `json:"sc"`
	SenderGrid   string  `json:"sl"`
	Receiver     string  `json:"rc"`
	ReceiverGrid string  `json:"rl"`
}

func parsePayload(text []byte) (spot.Spot, error) {
	if len(text) > MaxPayload {
		return spot.Spot{}, fmt.Errorf("the message is longer than %d bytes", MaxPayload)
	}
	var p payload
	if err := json.Unmarshal(text, &p); err != nil {
		return spot.Spot{}, fmt.Errorf("the message is not a report: %w", err)
	}
	r := source.Report{
		Source: spot.PSKReporter,
		// A topic spells / as a dot, and a payload may too.
		Sender: strings.ReplaceAll(p.Sender, ".", "/"), SenderGrid: p.SenderGrid,
		Receiver: strings.ReplaceAll(p.Receiver, ".", "/"), ReceiverGrid: p.ReceiverGrid,
		KHz: p.Hz / 1000, Mode: p.Mode, At: time.Unix(cmp.Or(p.Transmitted, p.Reported), 0),
	}
	if p.SNR != nil {
		r.SNR = spot.Known(*p.SNR)
	}
	return r.Spot()
}
