package telnet

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

const (
	// quietLogin is how long the server may stay silent after our call before
	// we take the login for accepted. Ready prompts vary too much to wait for.
	quietLogin = 2 * time.Second
	// refusalWindow is how long after our call a line can be a refusal. Later
	// on, the same words are somebody's chat.
	refusalWindow = 30 * time.Second
)

var (
	loginPrompts   = []string{"call:", "callsign:", "login:"}
	passwordPrompt = regexp.MustCompile(`(^|\b(enter|your) )password( for \S+)? ?:$`)
	// A refusal has one of bans, or one of subjects with one of verdicts.
	bans     = []string{"access denied", "locked out", "you are banned", "not allowed to connect"}
	subjects = []string{"call", "login"}
	verdicts = []string{
		"invalid", "not valid", "not a valid", "bad ", "illegal", "unknown call", "unrecogni", "not recogni",
		"incorrect", "failed", "refused", "rejected", "denied", "not allowed",
	}
)

// session is one connection: it answers the login prompt once, sends the
// commands, and from then on only listens.
type session struct {
	source.Spec
	source.Session
	conn  net.Conn
	lines lineSplitter

	opened       time.Time
	answered     time.Time // when we sent the call
	arrival      time.Time // of the latest bytes
	sentPassword bool
	connected    bool
	heardSpot    bool
	complaint    string // a line that reads as a refusal, if nothing has disproved it
}

func (s *session) run() error {
	buffer := make([]byte, 16<<10)
	s.arrival = s.opened
	for {
		s.conn.SetReadDeadline(s.deadline())
		n, readErr := s.conn.Read(buffer)
		if n > 0 {
			s.arrival = time.Now()
		}
		if err := s.lines.split(buffer[:n], s.line); err != nil {
			return err
		}
		if err := s.prompt(); err != nil {
			return err
		}
		if readErr != nil {
			if err := s.interrupted(readErr); err != nil {
				return err
			}
		}
	}
}

func (s *session) deadline() time.Time {
	switch {
	case s.connected:
		return s.arrival.Add(s.ReadTimeout)
	case s.answered.IsZero():
		return s.opened.Add(s.ConnectTimeout)
	}
	return s.arrival.Add(min(quietLogin, s.ReadTimeout))
}

// interrupted says why the session ends after a failed read, or returns nil if
// it goes on.
func (s *session) interrupted(err error) error {
	silent := errors.Is(err, os.ErrDeadlineExceeded)
	if silent {
		s.noteComplaint(spot.Clean(s.lines.partial))
	} else if err := s.line(s.lines.take()); err != nil { // the last line may lack its end
		return err
	}
	switch {
	case s.complaint != "":
		return source.Refusal(s.complaint)
	case s.sentPassword && !s.connected && errors.Is(err, io.EOF):
		return source.Refusal("it hung up after the password")
	case silent && s.connected:
		return fmt.Errorf("the server sent nothing for %v", s.ReadTimeout)
	case silent && s.answered.IsZero():
		return fmt.Errorf("the server sent no login prompt within %v", s.ConnectTimeout)
	case silent:
		return s.ready()
	case errors.Is(err, io.EOF):
		return errors.New("the server closed the connection")
	}
	return fmt.Errorf("the connection broke: %w", err)
}

func (s *session) line(line []byte, size int) error {
	heard, err := spot.Parse(line, s.arrival)
	if !errors.Is(err, spot.ErrNotSpot) {
		var sendErr error
		if err == nil && !s.heardSpot {
			s.heardSpot, s.complaint = true, ""
			sendErr = s.ready()
		}
		s.Received(size, heard, err)
		return sendErr
	}
	text := strings.TrimSpace(spot.Clean(line))
	if text == "" {
		return nil
	}
	s.Received(size, heard, err)
	s.noteComplaint(text)
	_, err = s.react(text)
	return err
}

// prompt looks at the line that has not ended, because prompts have no line end.
func (s *session) prompt() error {
	if s.heardSpot || len(s.lines.partial) == 0 {
		return nil
	}
	isPrompt, err := s.react(strings.TrimSpace(spot.Clean(s.lines.partial)))
	if isPrompt {
		s.lines.take() // so that it does not spoil the line that follows
	}
	return err
}

// react answers text if it is a prompt.
func (s *session) react(text string) (isPrompt bool, err error) {
	lower := strings.ToLower(text)
	asksCall := slices.ContainsFunc(loginPrompts, func(p string) bool { return strings.HasSuffix(lower, p) })
	switch {
	case s.heardSpot:
	case asksCall && s.answered.IsZero():
		s.answered = time.Now()
		return true, s.send(s.Callsign)
	case s.answered.IsZero():
	case asksCall:
		// CC Cluster asks twice without meaning it, so only asking again after
		// a complaint is a refusal.
		s.noteComplaint(text)
		if s.complaint != "" {
			return true, source.Refusal(s.complaint)
		}
		return true, nil
	case passwordPrompt.MatchString(lower):
		if s.Password == "" {
			return true, source.Refusal("it asks for a password, and the feed has none")
		}
		if s.sentPassword {
			return true, source.Refusal("it asks for the password again")
		}
		s.sentPassword = true
		return true, s.send(s.Password)
	case strings.HasSuffix(text, ">") && !strings.Contains(text, "<"):
		s.complaint = ""
		return false, s.ready()
	}
	return false, nil
}

// noteComplaint remembers a line that reads as a refusal. It becomes one if
// the server then hangs up, asks again or falls silent; a ready prompt or a
// spot shows that it was only part of a banner.
func (s *session) noteComplaint(text string) {
	lower := strings.ToLower(text)
	if s.heardSpot || s.answered.IsZero() || s.arrival.Sub(s.answered) > refusalWindow ||
		strings.HasPrefix(lower, "to ") || s.connected && len(s.Commands) > 0 {
		return
	}
	has := func(list []string) bool {
		return slices.ContainsFunc(list, func(words string) bool { return strings.Contains(lower, words) })
	}
	if has(bans) || has(subjects) && has(verdicts) {
		s.complaint = strings.TrimSpace(text)
	}
}

// ready marks the login as accepted and sends the commands, once.
func (s *session) ready() error {
	if s.connected {
		return nil
	}
	s.connected = true
	s.Connected()
	for _, command := range s.Commands {
		if err := s.send(command); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) send(line string) error {
	s.conn.SetWriteDeadline(time.Now().Add(s.ConnectTimeout))
	if _, err := io.WriteString(s.conn, line+"\r\n"); err != nil {
		return fmt.Errorf("the connection broke: %w", err)
	}
	return nil
}
