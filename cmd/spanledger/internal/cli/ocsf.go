package cli

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/safetext"
)

const (
	exportPageSize = 20_000
	// settlementPatience is how long an export waits for events that are held back.
	settlementPatience = 5 * time.Second
)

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
			if follow {
				return a.followExport(ctx, e)
			}
			return e.finish(ctx, settlementPatience)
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
	// last is the latest page that arrived.
	last api.ExportPage
}

// begin writes the cursor back, so that a file that cannot be written is found before anything is printed.
func (e *export) begin() (err error) {
	if e.cursor, err = e.file.read(); err != nil {
		return err
	}
	return e.file.write(e.cursor)
}

// finish copies the trail to its end. If settlement keeps it short of that, it fails, and all that it printed stands.
func (e *export) finish(ctx context.Context, patience time.Duration) error {
	var giveUp time.Time
	for {
		more, err := e.step(ctx)
		switch {
		case err != nil:
			return err
		case more:
			continue
		case !e.last.Provisional:
			return nil
		case giveUp.IsZero():
			giveUp = time.Now().Add(patience)
		case time.Now().After(giveUp):
			return fmt.Errorf("the export is incomplete: %s; run it again later", e.heldBack())
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(followInterval, patience)):
		}
	}
}

func (e *export) heldBack() string {
	return fmt.Sprintf("settlement is behind, so the events received after %s are held back", e.last.SettledThrough)
}

// followExport fails at once if the first page does, as that is most often a mistake.
func (a *app) followExport(ctx context.Context, e *export) error {
	var behind spell
	step := func() (bool, error) {
		more, err := e.step(ctx)
		if err == nil && !more && behind.begins(e.last.Provisional) {
			a.note("spanledger: provisional: %s; waiting for them", e.heldBack())
		}
		return more, err
	}
	if _, err := step(); err != nil {
		return err
	}
	return a.follow(ctx, step)
}

func (e *export) step(ctx context.Context) (more bool, err error) {
	page, err := e.client.Export(ctx, e.source, e.cursor, exportPageSize, &e.lines)
	if err != nil {
		return false, err
	}
	e.cursor, e.last = page.Cursor, page
	if e.lines.Len() == 0 {
		return page.More, nil
	}
	if err := e.print(); err != nil {
		return false, fmt.Errorf("writing the events: %w", err)
	}
	return page.More, e.file.write(page.Cursor)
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
