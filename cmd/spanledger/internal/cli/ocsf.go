package cli

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/safetext"
)

const exportPageSize = 20_000

func (a *app) ocsfCommand() *cobra.Command {
	var source, cursorFile string
	var follow bool
	command := a.command("export", "Print the audit trail as OCSF, one event a line, in order of receipt",
		"spanledger ocsf export > trail.ndjson\nspanledger ocsf export --cursor-file siem.cursor --follow >> trail.ndjson",
		func(ctx context.Context, client *api.Client, _ []string) error {
			e := &export{client: client, source: source, file: cursorPath(cursorFile), out: a.Stdout}
			if err := e.begin(); err != nil {
				return err
			}
			more, err := e.step(ctx)
			if follow && err == nil {
				return a.follow(ctx, func() (bool, error) { return e.step(ctx) })
			}
			for more && err == nil {
				more, err = e.step(ctx)
			}
			return err
		})
	textFlag(command, "source", "only the events of the source with this `id`, and no admin actions", &source)
	textFlag(command, "cursor-file", "resume from the cursor in this `file`, and keep it up to date", &cursorFile)
	command.Flags().BoolVarP(&follow, "follow", "f", false, "go on printing events as they arrive")
	completeFlag(command, "source", a.sourceIDs())
	return group("ocsf", "Export the audit trail", command)
}

// export copies the trail a whole page at a time, so a broken connection never leaves half a line.
type export struct {
	client *api.Client
	source string
	file   cursorPath
	out    io.Writer

	cursor string
	lines  bytes.Buffer
}

// begin writes the cursor back, so that a file that cannot be written is found before anything is printed.
func (e *export) begin() (err error) {
	if e.cursor, err = e.file.read(); err != nil {
		return err
	}
	return e.file.write(e.cursor)
}

func (e *export) step(ctx context.Context) (more bool, err error) {
	next, more, err := e.client.Export(ctx, e.source, e.cursor, exportPageSize, &e.lines)
	if err != nil {
		return false, err
	}
	e.cursor = next
	if e.lines.Len() == 0 {
		return more, nil
	}
	if err := e.print(); err != nil {
		return false, fmt.Errorf("writing the events: %w", err)
	}
	return more, e.file.write(next)
}

func (e *export) print() error {
	var out io.WriterTo = &e.lines
	if isKind(e.out, os.ModeCharDevice) {
		out = strings.NewReader(safetext.JSON(e.lines.String()))
	}
	if _, err := out.WriteTo(e.out); err != nil {
		return err
	}
	// The lines must reach the disk before a cursor that passes them does.
	if e.file != "" && isKind(e.out, 0) {
		return e.out.(*os.File).Sync()
	}
	return nil
}

// isKind reports whether w is a file of a kind, such as a terminal. Kind 0 is a regular file.
func isKind(w io.Writer, kind os.FileMode) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().Type()&^os.ModeDevice == kind
}
