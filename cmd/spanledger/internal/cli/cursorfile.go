package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
)

// cursorPath is where an export keeps its place. An empty one keeps nothing.
type cursorPath string

// read returns "", the start of the trail, where there is no file yet.
func (p cursorPath) read() (string, error) {
	info, err := os.Stat(string(p))
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	// The file is about to be replaced, so anything else, such as the export itself, is refused.
	if err == nil && (!info.Mode().IsRegular() || info.Size() > 1<<10) {
		return "", fmt.Errorf("--cursor-file: %s is not a cursor file", p)
	}
	content, err := os.ReadFile(string(p))
	if err != nil {
		return "", fmt.Errorf("--cursor-file: %w", err)
	}
	cursor := strings.TrimSpace(string(content))
	if _, err := ledger.ParsePosition(cursor); err != nil {
		return "", fmt.Errorf("--cursor-file: %s does not hold a cursor; delete it to export from the start", p)
	}
	return cursor, nil
}

// write replaces the file in one step, so a crash leaves the old cursor or the new.
func (p cursorPath) write(cursor string) error {
	if p == "" {
		return nil
	}
	file, err := os.CreateTemp(filepath.Dir(string(p)), ".cursor-*")
	if err == nil {
		defer os.Remove(file.Name())
		_, err = file.WriteString(cursor + "\n")
		err = errors.Join(err, file.Sync(), file.Close())
	}
	if err == nil {
		err = os.Rename(file.Name(), string(p))
	}
	if err != nil {
		return fmt.Errorf("--cursor-file: cannot write %s: %w", p, err)
	}
	return nil
}
