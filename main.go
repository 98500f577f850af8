// Wavetrail keeps GPS positions and amateur-radio spots, and joins them on a map.
package main

import (
	"os"

	"github.com/wavetrail/wavetrail/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
