package people

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/ledger"
)

const today ledger.Date = "2026-12-21"

func apply(t *testing.T, directory *ledger.People, entries ...Entry) Outcome {
	t.Helper()
	outcome, err := Apply(directory, entries, today)
	require.NoError(t, err)
	return outcome
}

func TestAFirstTeamHasAllThePastAndAMoveOnlyItsFuture(t *testing.T) {
	first := apply(t, nil, Entry{User: "Dev@Example.com", Team: "Platform", From: "2026-06-01", Aliases: []string{"7f3a"}})
	assert.Equal(t, "Platform", first.Directory.TeamOf("7f3a", "2019-01-01"))
	assert.Equal(t, "dev@example.com", first.Directory.PersonOf("7f3a"))
	assert.Zero(t, first.BackDated)

	moved := apply(t, first.Directory, Entry{User: "7f3a", Team: "Research"})
	assert.Equal(t, "Platform", moved.Directory.TeamOf("dev@example.com", "2026-12-20"))
	assert.Equal(t, []ledger.Membership{{Name: "dev@example.com", Team: "Research", From: today}, {Name: "7f3a", Team: "Research", From: today}},
		moved.Directory.Members("Research"))
	assert.Zero(t, moved.BackDated)
	assert.Equal(t, "Platform", first.Directory.TeamOf("7f3a", today), "a directory never changes")

	undone := apply(t, moved.Directory, Entry{User: "dev@example.com", Team: "PLATFORM"})
	assert.Equal(t, first.Directory.Profiles(), undone.Directory.Profiles())

	left := apply(t, first.Directory, Entry{User: "dev@example.com", Team: NoTeam, From: "2026-12-01"})
	assert.Equal(t, "Platform", left.Directory.TeamOf("7f3a", "2026-11-30"))
	assert.Empty(t, left.Directory.TeamOf("7f3a", "2026-12-01"))
	assert.Zero(t, left.BackDated, "this month is open")

	late := apply(t, first.Directory, Entry{User: "dev@example.com", Team: "Research", From: "2026-11-30"})
	assert.Equal(t, []any{1, ledger.Date("2026-11-30")}, []any{late.BackDated, late.BackDatedFrom})
}

func TestConflictsNameTheirLines(t *testing.T) {
	known := apply(t, nil, Entry{User: "a", Team: "X", Aliases: []string{"a1"}}).Directory
	for want, entries := range map[string][]Entry{
		`line 3: alias "h" belongs to "b" on line 2`:                    {{Line: 2, User: "b", Aliases: []string{"h"}}, {Line: 3, User: "c", Aliases: []string{"h"}}},
		`line 2: alias "a1" belongs to "a" in the directory`:            {{Line: 2, User: "b", Aliases: []string{"a1"}}},
		`line 2: alias "a" is a person of their own in the directory`:   {{Line: 2, User: "b", Aliases: []string{"a"}}},
		`line 3: alias "b" is a person of their own on line 2`:          {{Line: 2, User: "b", Team: "X"}, {Line: 3, User: "c", Aliases: []string{"b"}}},
		`line 3: user "b" is an alias of "c" on line 2`:                 {{Line: 2, User: "c", Aliases: []string{"b"}}, {Line: 3, User: "b", Team: "X"}},
		`line 3: "a1" is in team "Z" here and in "Y" on line 2`:         {{Line: 2, User: "a", Team: "Y"}, {Line: 3, User: "a1", Team: "Z"}},
		`line 2: "a" was not in team "Y" before the move on line 3`:     {{Line: 2, User: "a", Team: "Y"}, {Line: 3, User: "a", Team: "Z", From: "2026-03-01"}},
		`line 2: user "(unattributed)" is in brackets`:                  {{Line: 2, User: "(unattributed)", Team: "Y"}},
		`line 2: the user is empty; line 4: team "a\x1bb" holds a line`: {{Line: 4, User: "b", Team: "a\x1bb"}, {Line: 2, Team: "Y"}},
	} {
		_, err := Apply(known, entries, today)
		assert.ErrorContains(t, err, want)
	}
}

func TestApplyingAgainChangesNothing(t *testing.T) {
	random, applied := rand.New(rand.NewPCG(16, 1)), 0
	pick := func(among ...string) string { return among[random.IntN(len(among))] }
	for range 500 {
		var directory *ledger.People
		for range 4 {
			entries := make([]Entry, 1+random.IntN(4))
			for i := range entries {
				entries[i] = Entry{User: pick("a", "b"), Team: pick("X", "Y", "Z", NoTeam), From: ledger.Date(pick("", "2026-03-01", "2026-11-15", "2026-12-21", "2027-01-01"))}
			}
			once, err := Apply(directory, entries, today)
			if err != nil {
				continue
			}
			random.Shuffle(len(entries), func(i, j int) { entries[i], entries[j] = entries[j], entries[i] })
			require.Equal(t, once.Directory.Profiles(), apply(t, directory, entries...).Directory.Profiles(), "in another order: %v", entries)
			twice, err := Apply(once.Directory, entries, today)
			require.NoError(t, err, "%v on %v", entries, directory.Profiles())
			require.Equal(t, once.Directory.Profiles(), twice.Directory.Profiles(), "%v on %v", entries, directory.Profiles())
			directory, applied = once.Directory, applied+1
		}
	}
	assert.Greater(t, applied, 1000)
}

func TestAStandInHasTheTeamsAndNotTheName(t *testing.T) {
	directory := apply(t, nil, Entry{User: "a", Team: "X"}, Entry{User: "b", Team: "X"}, Entry{User: "c", Aliases: []string{"c1"}}).Directory
	directory, standIn := WithStandIn(directory, "a")
	directory, same := WithStandIn(Without(directory, "a"), "b")
	assert.Equal(t, standIn, same)
	assert.Equal(t, []string{ledger.Erased, "X", ""}, []string{directory.PersonOf(standIn), directory.TeamOf(standIn, today), directory.TeamOf("a", today)})
	assert.Equal(t, []string{ledger.Erased, standIn}, directory.NamesOf(ledger.Erased))
	_, plain := WithStandIn(directory, "c1")
	assert.Equal(t, ledger.Erased, plain)
}

func TestADayStartsWhereTheClocksSkipMidnight(t *testing.T) {
	santiago, err := time.LoadLocation("America/Santiago")
	require.NoError(t, err)
	assert.Equal(t, "2026-09-06T01:00:00-03:00", ledger.Date("2026-09-06").Start(santiago).Format(time.RFC3339))
}
