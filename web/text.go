package web

import (
	"fmt"

	"github.com/a-h/templ"
)

// joined puts a separator between parts, each a component or else text. It skips nil and "".
func joined(separator string, parts ...any) templ.Component {
	var shown []templ.Component
	for _, part := range parts {
		if part == nil || part == "" {
			continue
		}
		if len(shown) > 0 {
			shown = append(shown, plain(separator))
		}
		component, isComponent := part.(templ.Component)
		if !isComponent {
			component = plain(fmt.Sprint(part))
		}
		shown = append(shown, component)
	}
	return templ.Join(shown...)
}

func words(parts ...any) templ.Component { return joined(" ", parts...) }

// when returns the words as one part for joined, or nil unless the condition holds.
func when(condition bool, parts ...any) any {
	if !condition {
		return nil
	}
	return words(parts...)
}

// A status is a state in words, with the tone "good", "warn", "bad" or none.
type status struct{ label, tone string }

// deviceName is part of every record that belongs to a device.
type deviceName struct{ User, Device string }

// in adds the device to a path as its query.
func (d deviceName) in(path string) string {
	return link(path, "user", d.User, "device", d.Device)
}

// askedDevice is the device that a fragment's query names.
func (v view) askedDevice() deviceName {
	return deviceName{v.query.Get("user"), v.query.Get("device")}
}

// deviceLabel names a device, with its owner if that is someone else.
func (v view) deviceLabel(d deviceName) string {
	if d.User == v.Name {
		return d.Device
	}
	return d.User + " / " + d.Device
}

func (v view) historyLink(d deviceName) string {
	if d.User == v.Name {
		d.User = ""
	}
	return d.in("/history")
}
