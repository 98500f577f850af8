package cli

import (
	"io"
	"log/slog"
	"testing"
)

// Patterns returns the pattern of every route that the server registers.
func Patterns(t *testing.T) (patterns []string) {
	t.Setenv("XDG_CONFIG_HOME", t.TempDir())
	env := &environment{ctx: t.Context(), stdout: io.Discard, stderr: io.Discard, log: slog.New(slog.DiscardHandler)}
	c := &serveCommand{dataFlags: dataFlags{Data: t.TempDir()}, Offline: true}
	err := c.with(env, create, func(a *app) error {
		parts, err := c.assemble(env, a)
		if err != nil {
			return err
		}
		for _, r := range parts.routes {
			patterns = append(patterns, r.Pattern)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return patterns
}
