package track

import "time"

// clockSlack is how far ahead a device's clock may plausibly run.
const clockSlack = time.Hour

// Horizon returns the time from which a position is in the absurd future. Such
// a position is kept, but is not a device's last until its time has come.
func Horizon(now time.Time) int64 { return now.Add(clockSlack).UnixMilli() }
