// Package cli is the command line, and the only place where the program's
// parts are wired together.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"
	_ "time/tzdata" // zones work on systems that have none

	"github.com/alecthomas/kong"
)

// version is set by the linker in a release.
var version string

// Version returns the release, or what the Go toolchain knows of this build.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" && info.Main.Version != "(devel)" {
		return cmp.Or(info.Main.Version, "dev")
	}
	return cmp.Or(version, "dev")
}

type commands struct {
	Version  kong.VersionFlag `short:"V" help:"Print the version."`
	LogLevel string           `default:"info" placeholder:"LEVEL" help:"error, warn, info or debug. RUST_LOG wins, as in rbn-parser."`

	Serve   serveCommand   `cmd:"" default:"withargs" help:"Run the server. This is the default command."`
	Import  importCommand  `cmd:"" help:"Import track files, card folders and archives."`
	Export  exportCommand  `cmd:"" help:"Write a device's history to standard output."`
	Convert convertCommand `cmd:"" help:"Convert a track file, without a database."`
	Geotag  geotagCommand  `cmd:"" help:"Place photos by the track, in XMP sidecars."`
	Log     logCommand     `cmd:"" help:"Be a GPS logger: write NMEA from a receiver to a card."`
	Spots   spotsCommand   `cmd:"" help:"Work with files of spots."`
	Qsos    qsosCommand    `cmd:"" help:"Work with logs of contacts."`
	Device  deviceCommand  `cmd:"" help:"List, rename, merge and delete devices, and move their imports."`
	User    userCommand    `cmd:"" help:"Manage accounts."`
	Token   tokenCommand   `cmd:"" help:"Manage tokens."`
	Migrate migrateCommand `cmd:"" help:"Bring the database's schema up to date."`
	Check   checkCommand   `cmd:"" help:"Verify the database, the stored files and the derived data."`
	Backup  backupCommand  `cmd:"" help:"Write everything to one file, also while the server runs."`
	Restore restoreCommand `cmd:"" help:"Fill an empty installation from a backup."`
}

// environment is what every command runs in. Its context ends on SIGINT or SIGTERM.
type environment struct {
	ctx            context.Context
	stdin          io.Reader
	stdout, stderr io.Writer
	log            *slog.Logger
}

func (env *environment) warn(format string, args ...any) {
	fmt.Fprintln(env.stderr, printable(fmt.Sprintf(format, args...)))
}

// printable keeps a file's name or content from sending commands to the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' && r != '\n' || r >= 0x7f && r < 0xa0 {
			return '?'
		}
		return r
	}, text)
}

// Main runs the command line and returns the exit code.
func Main(args []string) int {
	var root commands
	parser := kong.Must(&root, kong.Name("wavetrail"), kong.Vars{"version": "wavetrail " + Version()},
		kong.Description("Knows where you were, and who heard you there."), kong.ConfigureHelp(kong.HelpOptions{Compact: true}))
	env := &environment{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	chosen, err := parse(parser, args)
	if err == nil {
		env.log, err = newLogger(env.stderr, root.LogLevel)
	}
	if err != nil {
		env.warn("wavetrail: %v", err)
		return 2
	}
	var stop context.CancelFunc
	env.ctx, stop = signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(env.ctx, stop) // a second signal ends the process at once
	if err := chosen.Run(env); err != nil {
		if errors.Is(err, context.Canceled) {
			err = errors.New("interrupted")
		}
		env.warn("wavetrail: %v", err)
		return 1
	}
	return 0
}

var levels = map[string]slog.Level{
	"error": slog.LevelError, "warn": slog.LevelWarn, "info": slog.LevelInfo, "debug": slog.LevelDebug, "trace": slog.LevelDebug,
}

func newLogger(w io.Writer, name string) (*slog.Logger, error) {
	level, ok := levels[strings.ToLower(name)]
	if !ok {
		return nil, fmt.Errorf("--log-level is %q; it must be error, warn, info or debug", name)
	}
	if fromEnv, ok := levels[strings.ToLower(strings.TrimPrefix(os.Getenv("RUST_LOG"), "rbn_parser="))]; ok {
		level = fromEnv
	}
	return slog.New(slog.NewTextHandler(w, &slog.HandlerOptions{Level: level})), nil
}
