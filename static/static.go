// Package static embeds the dashboard's files: css and js as written, and dist,
// which `make` fills with third-party code, map data and the WASM module.
package static

import (
	"embed"
	"io/fs"
)

//go:embed css js icon.svg all:dist
var files embed.FS

// FS holds css/, js/, icon.svg and dist/. A fresh clone has nothing in dist.
var FS fs.FS = files

// Built reports whether dist was filled before the program was compiled.
func Built() bool {
	_, err := fs.Stat(FS, "dist/wavetrail.wasm.gz") // the last file that the build writes
	return err == nil
}
