// Package people holds the rules for changing an organization's directory. It does no I/O.
package people

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spanledger/spanledger/internal/ledger"
)

const (
	// MaxNames bounds a directory, aliases included. A report's query holds them all.
	MaxNames     = 50_000
	maxNameBytes = 256
	maxShown     = 10
)

// NoTeam, as an entry's team, takes a person out of theirs.
const NoTeam = "(no team)"

// Entry is one statement about a person: a row of a file, or a command.
type Entry struct {
	// Line is 0 for a command.
	Line int
	User string
	// Team is empty where the entry says nothing of teams.
	Team string
	From ledger.Date
	// Aliases are added to those that the person has.
	Aliases, RemovedAliases []string
}

// Mistake is what is wrong with a line.
type Mistake struct {
	Line  int
	Cause string
}

// Mistakes is an error that lists them by line.
type Mistakes []Mistake

// Add notes one more.
func (m *Mistakes) Add(line int, format string, args ...any) {
	*m = append(*m, Mistake{line, fmt.Sprintf(format, args...)})
}

// Err is nil where there are none.
func (m Mistakes) Err() error {
	if len(m) == 0 {
		return nil
	}
	slices.SortStableFunc(m, func(a, b Mistake) int { return a.Line - b.Line })
	return m
}

func (m Mistakes) Error() string {
	var causes []string
	for _, mistake := range m[:min(len(m), maxShown)] {
		if mistake.Line > 0 {
			mistake.Cause = fmt.Sprintf("line %d: %s", mistake.Line, mistake.Cause)
		}
		causes = append(causes, mistake.Cause)
	}
	if len(m) > maxShown {
		causes = append(causes, fmt.Sprintf("and %d more", len(m)-maxShown))
	}
	return strings.Join(causes, "; ")
}

// checkName refuses what no report could show as a name of its own.
func checkName(line int, kind, name string, mistakes *Mistakes) {
	switch {
	case name == "":
		mistakes.Add(line, "the %s is empty", kind)
	case len(name) > maxNameBytes:
		mistakes.Add(line, "%s %.40q… is longer than %d bytes", kind, name, maxNameBytes)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		mistakes.Add(line, "%s %.80q holds a line break or another control character", kind, name)
	case ledger.IsErased(name) || name[0] == '(' && name[len(name)-1] == ')':
		mistakes.Add(line, "%s %.80q is in brackets, as only the rows that reports add are", kind, name)
	}
}

// Without is the directory without the person who has a name.
func Without(directory *ledger.People, name string) *ledger.People {
	person, _ := directory.Profile(name)
	return ledger.NewPeople(slices.DeleteFunc(slices.Clone(directory.Profiles()), func(p ledger.Profile) bool { return p.Name == person.Name }))
}

// WithStandIn returns the name that is to replace a person's when they are erased, and a directory in which that name has their teams.
// It follows from the teams and their dates alone, so all who have the same share it.
func WithStandIn(directory *ledger.People, name string) (*ledger.People, string) {
	person, _ := directory.Profile(name)
	if len(person.Teams) == 0 {
		return directory, ledger.Erased
	}
	hash := sha256.Sum256(fmt.Appendf(nil, "%q", person.Teams))
	standIn := ledger.Profile{Name: fmt.Sprintf("%s %x", ledger.Erased, hash[:6]), Teams: person.Teams}
	if _, known := directory.Profile(standIn.Name); known {
		return directory, standIn.Name
	}
	return ledger.NewPeople(append(slices.Clone(directory.Profiles()), standIn)), standIn.Name
}
