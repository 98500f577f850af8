package cli

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

var inBytes = progressbar.OptionShowBytes(true)

// progress returns a bar, or a spinner if total is unknown. It shows
// only on a terminal, and only if results do not go to that terminal meanwhile.
func (env *environment) progress(label string, total int64, resultsFlow bool, unit progressbar.Option) *progressbar.ProgressBar {
	if total <= 0 {
		total = -1
	}
	if !isTerminal(env.stderr) || resultsFlow && isTerminal(env.stdout) {
		return progressbar.NewOptions64(total, progressbar.OptionSetVisibility(false), progressbar.OptionSetWriter(io.Discard), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	return progressbar.NewOptions64(total,
		progressbar.OptionSetDescription(label), progressbar.OptionSetWriter(env.stderr), unit,
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionSetSpinnerChangeInterval(0))
}

// watchedFile moves a bar as a file is read, in order or at offsets.
type watchedFile struct {
	*os.File
	bar *progressbar.ProgressBar
}

func (f watchedFile) Read(p []byte) (int, error) {
	n, err := f.File.Read(p)
	_ = f.bar.Add(n) // past its end, as when a file grows, it just stays full
	return n, err
}

func (f watchedFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.File.ReadAt(p, offset)
	_ = f.bar.Add(n)
	return n, err
}
