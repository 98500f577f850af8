// Package migrations embeds the schema: numbered SQL files, one folder for each
// database. A file that has been released is never edited; its hash is checked
// at every start.
package migrations

import "embed"

// FS holds sqlite/NNNN_name.sql and postgres/NNNN_name.sql.
//
//go:embed sqlite/*.sql postgres/*.sql
var FS embed.FS
