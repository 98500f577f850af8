// Package browser drives the dashboard of the real binary in Chromium. It
// holds tests alone.
package browser
