package spot

// Source is the kind of feed or file that brought a spot.
type Source string

// The sources.
const (
	Telnet      Source = "telnet"  // the RBN's relays and DX clusters
	Archive     Source = "archive" // the RBN's daily files
	PSKReporter Source = "pskreporter"
	APRS        Source = "aprs"
	POTA        Source = "pota"
	WSJTX       Source = "wsjtx"
	ADIF        Source = "adif" // a log
)

// PublicSources are those whose spots every member sees, and a filter can ask for.
var PublicSources = []Source{Telnet, Archive, PSKReporter, APRS, POTA}

// Sources lists every Source.
var Sources = []Source{Telnet, Archive, PSKReporter, APRS, POTA, WSJTX, ADIF}

// Private reports whether the source is the operator's own station or log. Its
// spots have an Owner, and reach no filter, queue, socket or alert.
func (s Source) Private() bool { return s == WSJTX || s == ADIF }

// Cluster reports whether the source is the RBN or a DX cluster. Only these
// are taken by a filter that names no sources, and are subject to cw_only.
func (s Source) Cluster() bool { return s == Telnet || s == Archive || s == "" }
