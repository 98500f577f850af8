package trackfile

// What FIT, TCX and GPX files hold when they hold no history.
const (
	PlannedCourse = "a planned course, which is not history"
	IndoorWorkout = "an activity with no positions, such as one indoors"
)

// NoteVirtual adds the notice that a simulator made the positions.
func (s *Sink) NoteVirtual() {
	s.Notice("virtual", "This is a virtual activity, from a simulator such as Zwift. Its places look real, but nobody was there: leave it out unless you want it in your history.")
}

// NoteCourse adds the notice that a course beside the recorded track was not read.
func (s *Sink) NoteCourse() {
	s.Notice("planned", "The file also holds a planned course. It is not history, and was left out.")
}
