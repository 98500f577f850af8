package csvfile

import (
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// LoggerHeader is the first line of the SD-card logger's files.
const LoggerHeader = "timestamp,latitude,longitude,speed_kmh,altitude_m,course_deg,satellites,hdop,fix_quality"

// IsLoggerHeader recognises LoggerHeader.
func IsLoggerHeader(line []byte) bool { return string(line) == LoggerHeader }

// loggerDecimals is how the logger prints its readings.
var loggerDecimals = [track.LoggerReadings]int{2, 1, 1, 0, 2, 0}

// minusZero is the Extra of a position whose latitude, or longitude, the logger
// printed as -0.000000: a sign that the integer cannot hold.
var minusZero = [2]string{`{"minus_zero":"lat"}`, `{"minus_zero":"lon"}`}

// parseLoggerRow is the fast path. It takes a row only if it has nine cells: a
// UTC time, then plain decimals.
func parseLoggerRow(p *track.Position, row []byte) bool {
	end := 20
	if len(row) > 24 && row[19] == '.' {
		end = 24
	}
	if len(row) <= end {
		return false
	}
	ms, ok := scalar.ParseUTC(row[:end])
	if !ok {
		return false
	}
	var cells [8]track.Measure
	i, extra := end, ""
	for cell := range cells {
		if i == len(row) || row[i] != ',' {
			return false
		}
		i++
		if i == len(row) || row[i] == ',' {
			continue
		}
		negative := row[i] == '-'
		if negative {
			i++
		}
		n := int64(0)
		start := i
		missing := 3
		if cell < 2 {
			missing = 7
		}
		for ; i < len(row) && scalar.IsDigit(row[i]); i++ {
			n = n*10 + int64(row[i]-'0')
		}
		if i == start || i-start > 9 {
			return false
		}
		if i < len(row) && row[i] == '.' {
			for i++; i < len(row) && scalar.IsDigit(row[i]) && missing > 0; i++ {
				n = n*10 + int64(row[i]-'0')
				missing--
			}
		}
		n *= scalar.PowersOfTen[missing]
		if negative {
			// The logger prints an altitude just below zero as -0.0.
			n = -n
			if n == 0 && cell == 3 {
				n = -1
			} else if n == 0 && cell < 2 {
				extra = minusZero[cell]
			}
		}
		cells[cell] = track.Milli(n)
	}
	*p = track.Position{
		Time: ms, Speed: cells[2], Altitude: cells[3], Course: cells[4],
		Satellites: cells[5], HDOP: cells[6], FixQuality: cells[7], Extra: extra,
	}
	return i == len(row) && cells[0].Known() && cells[1].Known() && scalar.SetPlace(p, cells[0].Milli(), cells[1].Milli()) == nil
}

// AppendLoggerRow appends the position as a row of the logger's format, with
// its LF. Milliseconds and a seventh decimal appear only if it has them.
func AppendLoggerRow(dst []byte, p *track.Position) []byte {
	dst = scalar.AppendTime(dst, p.Time)
	for i, degrees := range [2]int64{int64(p.Lat), int64(p.Lon)} {
		dst = append(dst, ',')
		if degrees == 0 && p.Extra == minusZero[i] {
			dst = append(dst, '-')
		}
		dst = track.AppendDecimal(dst, degrees, 7, 6)
	}
	for i, decimals := range loggerDecimals {
		dst = scalar.AppendRounded(append(dst, ','), *track.Readings[i].Of(p), decimals)
	}
	return append(dst, '\n')
}
