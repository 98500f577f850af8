package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/alecthomas/kong"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/formats"
)

// parse reads the command line. Its error ends by saying where the help is.
func parse(parser *kong.Kong, args []string) (*kong.Context, error) {
	listFormats(parser.Model.Node)
	if len(args) > 0 && (args[0] == "help" || args[0] == "version") {
		args = append(slices.Clone(args[1:]), "--"+args[0])
	}
	chosen, err := parser.Parse(args)
	if err == nil {
		return chosen, nil
	}
	// The parser takes an unknown word for an argument of the default command.
	if len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		distance := func(command *kong.Node) int { return levenshtein.ComputeDistance(command.Name, args[0]) }
		nearest := slices.MinFunc(parser.Model.Children, func(a, b *kong.Node) int { return distance(a) - distance(b) })
		if distance(nearest) > 2 {
			return nil, fmt.Errorf("there is no command %q\nRun `wavetrail --help` for the commands", args[0])
		} else if distance(nearest) > 0 {
			return nil, fmt.Errorf("there is no command %q; did you mean %q?", args[0], nearest.Name)
		}
	}
	command := "wavetrail"
	if failure, ok := errors.AsType[*kong.ParseError](err); ok && failure.Context != nil && failure.Context.Selected() != nil {
		command = failure.Context.Selected().FullPath()
	}
	return nil, fmt.Errorf("%w\nRun `%s --help` for what it takes", err, command)
}

// listFormats replaces {formats} in the help of every flag by the formats that are written.
func listFormats(command *kong.Node) {
	for _, flag := range command.Flags {
		flag.Help = strings.ReplaceAll(flag.Help, "{formats}", formats.WritableNames())
	}
	for _, child := range command.Children {
		listFormats(child)
	}
}
