package deliveries

import "github.com/uptrace/bun"

// The statuses of a delivery.
const (
	waiting        = 1 // for its due time, after a failure
	forwardPending = 2 // to be sent as soon as it is first in its queue
)

type deliveryRow struct {
	bun.BaseModel `bun:"table:alert_deliveries"`

	ID          int64 `bun:",pk"`
	Destination string
	Status      int
	DueMs       int64
	Attempts    int
	ExpiresMs   int64
	Payload     string `bun:"frame"`
}

// destinationRow counts what became of a destination's deliveries.
type destinationRow struct {
	bun.BaseModel `bun:"table:alert_destinations"`

	Name        string `bun:",pk"`
	Delivered   int64
	Refused     int64
	Expired     int64
	Dropped     int64
	DeliveredMs int64  // of the latest success
	Error       string // of the latest attempt
}

// quietRow says that a destination gets nothing more about a subject for a while.
type quietRow struct {
	bun.BaseModel `bun:"table:alert_quiet"`

	Destination string `bun:",pk"`
	Subject     string `bun:",pk"`
	UntilMs     int64
}
