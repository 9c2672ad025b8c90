package store_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

func TestVerifyFindsAndMendsDamage(t *testing.T) {
	t.Parallel()
	s := newSite(t, enginetest.Start(t))
	const synced = " SETTINGS mutations_sync = 2"
	for name, c := range map[string]struct {
		damage string
		kind   ledger.DifferenceKind
		stored string
	}{
		"a verdict":          {"ALTER TABLE event_store UPDATE cost_left_out = false WHERE wrapper" + synced, ledger.WrongVerdict, "CostLeftOut=false"},
		"a repeat":           {"ALTER TABLE event_store UPDATE is_repeat = false WHERE true" + synced, ledger.WrongVerdict, "Repeat=false"},
		"a later version":    {"INSERT INTO event_store SELECT * REPLACE (version * 2 + 1 AS version, 'eve' AS attributed_actor) FROM event_store FINAL", ledger.WrongVerdict, "AttributedActor=eve"},
		"a summary":          {"ALTER TABLE summaries UPDATE tokens_input = arrayMap(n -> n + 5, tokens_input) WHERE kind = 'model'" + synced, ledger.WrongSummary, "tokens_input="},
		"a summary's name":   {"ALTER TABLE summaries UPDATE names = arrayMap(n -> 'eve', names) WHERE kind = 'user'" + synced, ledger.WrongSummary, "events="},
		"all summaries lost": {"TRUNCATE TABLE summaries", ledger.WrongSummary, "events=0"},
		"the index lost":     {"TRUNCATE TABLE trace_index", ledger.MissingIndex, "no row"},
	} {
		t.Run(name, func(t *testing.T) {
			s.org += "x"
			s.cutSlicesAt(1)
			agent := s.agent("app")
			calls := s.children(agent, 0, 2)
			s.write(t, calls...)
			s.write(t, agent, calls[0])
			s.summarize(t)
			want := s.spend(t, "").Rows
			require.Equal(t, ledger.Verification{Checked: 4}, s.verify(t, false))

			s.exec(t, c.damage)
			found := s.verify(t, false).Differences
			require.NotEmpty(t, found)
			assert.Equal(t, c.kind, found[0].Kind)
			assert.Contains(t, found[0].Stored, c.stored)
			assert.Equal(t, found, s.verify(t, false).Differences, "looking changes nothing")

			assert.NotEmpty(t, s.verify(t, true).Differences)
			for range 2 {
				assert.Empty(t, s.verify(t, false).Differences)
				assert.Equal(t, want, s.spend(t, "").Rows)
				s.summarize(t)
			}
		})
	}
}

func TestVerifyTakesAnErasureForNoDamage(t *testing.T) {
	t.Parallel()
	s := newSite(t, enginetest.Start(t))
	s.cutSlicesAt(1)
	root := s.agent("app")
	root.Actor = ""
	calls := s.children(root, 0, 3)
	calls[0].Actor, calls[0].Thread, calls[1].Actor, calls[1].Thread = "Leaver@Example.com", "one", "stayer", "two"
	s.write(t, append(calls, root)...)
	s.summarize(t)
	erased, err := s.db.Erase(t.Context(), s.org, "LEAVER@example.com")
	require.NoError(t, err)
	assert.EqualValues(t, 3, erased)
	assert.Zero(t, s.count(t, "summaries", "arrayExists(name -> name ILIKE 'leaver%', names)"))
	assert.Empty(t, s.verify(t, false).Differences)
}
