package aprs

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// MaxLine bounds a line of APRS-IS in bytes, as its servers do.
const MaxLine = 512

var (
	errLongLine = fmt.Errorf("the line is longer than %d bytes", MaxLine)

	stationName = regexp.MustCompile(`^[A-Z0-9][A-Z0-9-]{0,8}$`)
	// alias matches what asks any digipeater to repeat a packet, and so names none.
	alias = regexp.MustCompile(`^((WIDE|TRACE|RELAY|TEMP|ECHO|GATE|ARISS|APRSAT|RFONLY|NOGATE)\d?|[A-Z]{2,5}[1-7])(-\d+)?$`)
	// spentAlias is one whose count of hops has run out.
	spentAlias = regexp.MustCompile(`^(WIDE|TRACE)\d$`)

	// radioGates are the q constructs of a gate that heard the packet on the air.
	radioGates = []string{"qAR", "qAr", "qAO", "qAo"}
)

// packet is a line "SOURCE>DESTINATION,PATH:data". Its data may hold any bytes.
type packet struct {
	source      string
	destination string
	path        []string
	data        string
}

func parsePacket(line string) (packet, error) {
	if len(line) > MaxLine {
		return packet{}, errLongLine
	}
	header, data, _ := strings.Cut(line, ":")
	source, route, found := strings.Cut(header, ">")
	if !found || data == "" {
		return packet{}, errors.New("the line is not SOURCE>DESTINATION,PATH:data")
	}
	source = strings.ToUpper(source)
	if !stationName.MatchString(source) {
		return packet{}, fmt.Errorf("the sender %.20q is not a station's name", source)
	}
	hops := strings.Split(route, ",")
	return packet{source: source, destination: hops[0], path: hops[1:], data: data}, nil
}

// firstReceiver returns the digipeater or gate that heard the sender itself. It
// is empty if the packet came by the internet, or through a digipeater that left no name.
func (p packet) firstReceiver() string {
	q := slices.IndexFunc(p.path, func(hop string) bool { return slices.Contains(radioGates, hop) })
	if q < 0 || q+1 == len(p.path) {
		return ""
	}
	hops := p.path[:q]
	if slices.ContainsFunc(hops, func(hop string) bool { return strings.HasPrefix(hop, "TCP") }) {
		return ""
	}
	receiver := p.path[q+1]
	if slices.ContainsFunc(hops, func(hop string) bool { return strings.HasSuffix(hop, "*") }) {
		receiver = strings.TrimSuffix(hops[0], "*")
		if alias.MatchString(receiver) {
			return ""
		}
	} else if slices.ContainsFunc(hops, spentAlias.MatchString) {
		return ""
	}
	receiver = strings.ToUpper(receiver)
	if receiver == p.source || !stationName.MatchString(receiver) {
		return ""
	}
	return receiver
}
