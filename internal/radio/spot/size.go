package spot

import (
	"fmt"
	"strconv"
	"strings"
)

// MaxSize is the largest size that ParseSize accepts: 1024 GB.
const MaxSize int64 = 1 << 40

var sizeUnits = map[string]float64{
	"": 1, "B": 1, "K": 1 << 10, "KB": 1 << 10, "M": 1 << 20, "MB": 1 << 20, "G": 1 << 30, "GB": 1 << 30,
}

// ParseSize reads a number of bytes such as "500KB" or "1.5 mb". Units are
// powers of 1024, in any case.
func ParseSize(text string) (int64, error) {
	trimmed := strings.TrimSpace(text)
	suffix := strings.TrimLeft(trimmed, "0123456789.")
	number, err := strconv.ParseFloat(trimmed[:len(trimmed)-len(suffix)], 64)
	unit, known := sizeUnits[strings.ToUpper(strings.TrimSpace(suffix))]
	if err != nil || !known {
		return 0, fmt.Errorf("%q is not a size: write a number and B, KB, MB or GB, as in \"10MB\"", text)
	}
	if number*unit > float64(MaxSize) {
		return 0, fmt.Errorf("the size %q is above the limit of %d GB", text, MaxSize>>30)
	}
	return int64(number * unit), nil
}
