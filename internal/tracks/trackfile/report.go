package trackfile

// MaxSkips is how many skipped rows a Report lists. It counts all of them.
const MaxSkips = 10_000

// Report says what Read found. One Report can gather several files.
type Report struct {
	Points  int          `json:"points"`
	Skipped int          `json:"skipped"`
	Files   []FileReport `json:"files"`
	Skips   []Skip       `json:"skips"`
	Notices []Notice     `json:"notices"`
	// Devices are those of a file that holds several, if it was read with a Separator.
	Devices []Device `json:"devices,omitempty"`
	// Places are the named places in another product's export.
	Places []Place `json:"places,omitempty"`
}

// FileReport is the outcome of one file, or of one member of an archive.
type FileReport struct {
	Name    string `json:"name"`
	Format  string `json:"format"`
	Points  int    `json:"points"`
	Skipped int    `json:"skipped"`
	Error   string `json:"error,omitempty"`
	// NotTrack says that the error is no fault: the file is something else, or a table with unknown columns.
	NotTrack bool `json:"not_track,omitempty"`
}

// MaxPlaces is how many named places a Report holds.
const MaxPlaces = 5000

// Place is a circle that its owner has named.
type Place struct {
	Name   string  `json:"name"`
	Lat    float64 `json:"lat"`
	Lon    float64 `json:"lon"`
	Radius float64 `json:"radius_m"` // 0 if the file gives none
}

// Skip is a row that gave no point.
type Skip struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Reason string `json:"reason"`
}

// Notice is something about a file that its owner should know.
type Notice struct {
	File string `json:"file"`
	Code string `json:"code"`
	Text string `json:"text"`
}

// Question is the error for a file that Options would make readable. Its Code
// is "date_order" or "columns".
type Question struct {
	File    string     `json:"file"`
	Code    string     `json:"code"`
	Text    string     `json:"text"`
	Columns []string   `json:"columns"`
	Sample  [][]string `json:"sample"`
	// Dates are what one of the file's dates means in each order that is possible.
	Dates []DateReading `json:"dates,omitempty"`
}

// DateReading is the day, as 2006-01-02, that a date is in one of DateOrders.
type DateReading struct {
	Order string `json:"order"`
	Day   string `json:"day"`
}

func (q *Question) Error() string { return q.Text }
