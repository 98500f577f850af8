package spot

import (
	"slices"
	"strings"
)

// Mode is how the spotted station was transmitting.
type Mode string

// The modes that the code refers to.
const (
	CW          Mode = "CW"
	SSB         Mode = "SSB"
	RTTY        Mode = "RTTY"
	FT8         Mode = "FT8"
	FT4         Mode = "FT4"
	WSPR        Mode = "WSPR"
	PSK31       Mode = "PSK31"
	PSK63       Mode = "PSK63"
	PSK125      Mode = "PSK125"
	Packet      Mode = "PKT"
	UnknownMode Mode = "UNKNOWN"
)

// MaxModeLength bounds the name of a mode.
const MaxModeLength = 16

// Modes lists the common modes, which the filter editor offers.
var Modes = []Mode{CW, SSB, "FM", RTTY, FT8, FT4, WSPR, "JS8", PSK31, PSK63, PSK125, UnknownMode}

// knownModes are those that a comment or a filter can name.
var knownModes = slices.Concat(Modes, []Mode{
	"AM", "ATV", "C4FM", "CONTESTI", "DMR", "DOMINO", "DSTAR", "FREEDV", "FSK441", "FSQ", "FST4", "FST4W", "FT2", "HELL", "ISCAT", "JT4", "JT65",
	"JT6M", "JT9", "M17", "MFSK", "MSK144", "MT63", "OLIVIA", "OPERA", Packet, "PI4", "PSK250", "Q65", "QRA64", "ROS", "SSTV", "THOR", "VARA", "VARAC",
})

// modeNames maps each spelling, in upper case, to its mode.
var modeNames = func() map[string]Mode {
	names := map[string]Mode{
		"USB": SSB, "LSB": SSB, "PSK": PSK31, "BPSK": PSK31, "BPSK31": PSK31, "BPSK63": PSK63, "BPSK125": PSK125, "BPSK250": "PSK250",
		"FT-8": FT8, "FT-4": FT4, "JS8CALL": "JS8", "PACKET": Packet, "D-STAR": "DSTAR",
	}
	for _, mode := range knownModes {
		names[string(mode)] = mode
	}
	return names
}()

// modeOf returns the known mode that a word names, or UnknownMode.
func modeOf(word string) Mode {
	if mode, known := modeNames[strings.ToUpper(word)]; known {
		return mode
	}
	return UnknownMode
}

// ParseMode reads a field that holds nothing but a mode. A known mode gets its
// usual spelling, and another is kept as given, in upper case.
func ParseMode(field string) Mode {
	name := strings.ToUpper(strings.TrimSpace(field))
	if mode, known := modeNames[name]; known {
		return mode
	}
	const allowed = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-/ "
	if name == "" || name == "OTHER" || len(name) > MaxModeLength || strings.Trim(name, allowed) != "" {
		return UnknownMode
	}
	return Mode(name)
}
