package csvfile

import "bytes"

// describeText names lines that are no table of numbers.
func describeText(lines [][]byte) string {
	text := bytes.Join(lines, []byte("\n"))
	control := 0
	for _, c := range text {
		if c < ' ' && c != '\t' && c != '\n' {
			control++
		}
	}
	switch {
	case control*50 > len(text):
		return "binary data"
	case bytes.Contains(text, []byte("DX de ")):
		return "a log of radio spots"
	case bytes.Contains(bytes.ToUpper(text), []byte("<EOR>")):
		return "an ADIF radio log"
	case bytes.Contains(text, []byte("GSV,")), bytes.Contains(text, []byte("!AIVDM,")):
		return "NMEA with no RMC, GGA, GNS or GLL sentence"
	}
	return "text with no table of times and coordinates"
}
