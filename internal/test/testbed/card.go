package testbed

import (
	"fmt"
	"time"
)

// CardStart is the time of row 0 of Card, in Unix seconds: 2025-06-15T14:00:00Z.
const CardStart = 1749996000

// Card returns a clean logger file with the rows from, up to but not including
// to, of one long drive at a row a second.
func Card(from, to int) string {
	text := []byte("timestamp,latitude,longitude,speed_kmh,altitude_m,course_deg,satellites,hdop,fix_quality\n")
	for i := from; i < to; i++ {
		text = time.Unix(CardStart+int64(i), 0).UTC().AppendFormat(text, time.RFC3339)
		// Up and down a 40 km road, each time a little further east.
		north := 2000 - max(i%4000-2000, 2000-i%4000)
		text = fmt.Appendf(text, ",47.%06d,8.%06d,72.%02d,%d.%d,77.5,8,1.01,1\n", 100_000+north*180, i%1_000_000, i%100, 400+north/10, north%10)
	}
	return string(text)
}
