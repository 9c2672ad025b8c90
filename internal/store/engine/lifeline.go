package engine

import (
	"fmt"
	"os"
	"os/exec"

	"github.com/creack/pty"
)

// The engine finds the first of its extra files here.
const (
	lifelineFD   = 3
	lifelinePath = "/dev/fd/3"
)

// lifeline is what the parent holds of an engine. The engine stops when it closes, so it cannot outlive the parent.
//
// It includes a terminal, because ClickHouse has to believe that it is interactive. Otherwise it
// aborts on any connection's error, such as a wrong password or a reset by the client.
type lifeline struct {
	parentEnds, childEnds []*os.File
}

func attachLifeline(cmd *exec.Cmd) (*lifeline, error) {
	keyboard, terminal, err := pty.Open()
	if err != nil {
		return nil, fmt.Errorf("the embedded ClickHouse needs a pseudo-terminal: %w", err)
	}
	l := &lifeline{parentEnds: []*os.File{keyboard}, childEnds: []*os.File{terminal}}
	// The prompt comes once the engine has stopped serving, or has failed to start.
	if _, err := keyboard.WriteString("exit\n"); err != nil {
		l.close()
		return nil, err
	}
	reader, writer, err := os.Pipe()
	if err != nil {
		l.close()
		return nil, err
	}
	l.parentEnds, l.childEnds = append(l.parentEnds, writer), append(l.childEnds, reader)
	cmd.Stdin, cmd.ExtraFiles = terminal, []*os.File{reader}
	return l, nil
}

// handOver closes the parent's copies of what a started child holds.
func (l *lifeline) handOver() {
	closeAll(l.childEnds)
}

// close is safe to call again.
func (l *lifeline) close() {
	closeAll(l.parentEnds)
	closeAll(l.childEnds)
}

func closeAll(files []*os.File) {
	for _, file := range files {
		_ = file.Close()
	}
}
