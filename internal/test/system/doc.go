// Package system tests the whole program through its binary: commands, access,
// durability, backups and several instances. It holds tests alone.
package system
