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
}

// FileReport is the outcome of one file, or of one member of an archive.
type FileReport struct {
	Name    string `json:"name"`
	Format  string `json:"format"`
	Points  int    `json:"points"`
	Skipped int    `json:"skipped"`
	Error   string `json:"error,omitempty"`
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
}

func (q *Question) Error() string { return q.Text }
