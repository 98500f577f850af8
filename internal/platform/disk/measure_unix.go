//go:build linux || darwin || freebsd

package disk

import "golang.org/x/sys/unix"

func measure(dir string) (Space, error) {
	var fs unix.Statfs_t
	err := unix.Statfs(dir, &fs)
	return Space{Total: int64(fs.Blocks) * int64(fs.Bsize), Free: int64(fs.Bavail) * int64(fs.Bsize)}, err
}
