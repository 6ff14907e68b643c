package render

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// Progress shows how far a long job has come. Quick jobs show nothing.
// A terminal gets one line that is redrawn and then erased, and a log gets a line now and then.
// Its methods are safe to call concurrently.
type Progress struct {
	w        io.Writer
	label    string
	terminal bool
	now      func() time.Time

	mu    sync.Mutex
	next  time.Time
	drawn int // width of the line on the terminal
}

const (
	progressDelay  = time.Second
	terminalPeriod = 200 * time.Millisecond
	logPeriod      = 3 * time.Second
)

// NewProgress starts timing a job, such as "reading big.csv". w is usually standard error.
func NewProgress(w io.Writer, label string) *Progress {
	f, ok := w.(*os.File)
	return &Progress{
		w: w, label: Safe(label), terminal: ok && term.IsTerminal(int(f.Fd())),
		now: time.Now, next: time.Now().Add(progressDelay),
	}
}

// Update says that done of total units are finished. With a total of 0, the count is shown alone.
func (p *Progress) Update(done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := p.now()
	if now.Before(p.next) {
		return
	}
	line := fmt.Sprintf("%s: %d", p.label, done)
	if total > 0 {
		line = fmt.Sprintf("%s: %d%%", p.label, int(100*float64(min(done, total))/float64(total)))
	}
	if p.terminal {
		fmt.Fprintf(p.w, "\r%-*s", p.drawn, line)
		p.drawn, p.next = max(p.drawn, DisplayWidth(line)), now.Add(terminalPeriod)
		return
	}
	fmt.Fprintln(p.w, line)
	p.next = now.Add(logPeriod)
}

// Done erases the line from a terminal.
func (p *Progress) Done() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.drawn > 0 {
		fmt.Fprintf(p.w, "\r%s\r", strings.Repeat(" ", p.drawn))
		p.drawn = 0
	}
}
