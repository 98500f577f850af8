package s3

import (
	"time"

	"github.com/wavetrail/wavetrail/storage/blob"
)

const (
	PartSize  = partSize
	BlockSize = blockSize
)

// AttachWithLimits is Attach with limits that a test can reach.
func AttachWithLimits(o Options, stall time.Duration, parts int) (blob.Store, error) {
	s, err := newStore(o, stall)
	if err != nil {
		return nil, err
	}
	s.maxParts = parts
	return s, nil
}
