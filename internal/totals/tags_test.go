package totals

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/totals/totalstest"
)

// Each tag must end up where the user would, had the spans named users in its place.
func TestEachTagIsAttributedAsTheUserIs(t *testing.T) {
	random, keys := rand.New(rand.NewPCG(3, 4)), []string{"env", "feature"}
	for round := range 2000 {
		events := totalstest.RandomTrace(random)
		for i := range events {
			e := &events[i]
			var pairs []ledger.Tag
			for _, key := range keys {
				if random.IntN(4) == 0 {
					pairs = append(pairs, ledger.Tag{Key: key, Value: fmt.Sprint("v", random.IntN(2))})
				}
			}
			e.Actor, e.Tags = "", ledger.NewTags(pairs...)
			e.ProjectID, e.Sender, e.PairKey = fmt.Sprint("p", random.IntN(5)/4), fmt.Sprint("s", random.IntN(2)), uint64(random.IntN(3))
			e.TraceID[0] += byte(random.IntN(6) / 5)
		}
		var byTag, byUser Resolver
		for _, key := range keys {
			tagged, named := slices.Clone(events), slices.Clone(events)
			for i := range events {
				named[i].Actor, named[i].Tags = events[i].Tags.Get(key), ""
			}
			byTag.Resolve(tagged)
			byUser.Resolve(named)
			for i := range events {
				require.Equal(t, named[i].AttributedActor, tagged[i].AttributedTags.Get(key), "round %d, span %d", round, i)
				require.True(t, byTag.Provisional(i) || !byUser.Provisional(i), "round %d, span %d", round, i)
			}
		}
	}
}
