package spot

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

const gridPattern = `([A-R]{2}\d\d(?:[A-X]{2})?)`

// gridPair is the spotter's grid, then the spotted station's, with the way of
// propagation or a mere sign between them: JO31OL<TR>IO91WM, FN31>FM17.
var gridPair = regexp.MustCompile(`(?i)\b` + gridPattern + ` ?(?:<[A-Z0-9 -]{0,8}>|\([A-Z0-9]{0,8}\)|-?>) ?` + gridPattern + `\b`)

// everydayWords are modes only where they open a comment in capitals.
var everydayWords = []Mode{"AM", "FM", "HELL", "DOMINO", "OPERA", "ROS", "THOR", "VARA"}

// readComment takes from a person's comment what it says of the mode, the signal and the grids.
func (s *Spot) readComment() {
	if relayed := relayedReport.FindStringSubmatch(s.Comment); relayed != nil {
		s.Mode = CW
		s.WPM, _ = readNumber(relayed[2])
		s.SNR, _ = readNumber(relayed[3])
		s.SpotterGrid = "" // the gateway's
		return
	}
	s.readCommentMode()
	if grids := gridPair.FindStringSubmatch(s.Comment); grids != nil {
		s.SpotterGrid = cmp.Or(CleanGrid(grids[1]), s.SpotterGrid)
		s.Grid = CleanGrid(grids[2])
	}
	if listener, grid, _ := strings.Cut(s.Spotter, "/"); listener == "SWL" {
		s.SpotterGrid = cmp.Or(s.SpotterGrid, CleanGrid(grid))
	}
}

// readCommentMode takes the first mode that is named, and a signal report that follows it.
func (s *Spot) readCommentMode() {
	for word, rest := nextWord(s.Comment); word != ""; word, rest = nextWord(rest) {
		mode := modeOf(strings.Trim(word, "()[],.:;!"))
		opensComment := strings.HasPrefix(s.Comment, string(mode))
		if mode != UnknownMode && (opensComment || !slices.Contains(everydayWords, mode)) {
			s.Mode = mode
			s.SNR, _ = cutSNR(rest)
			return
		}
	}
}
