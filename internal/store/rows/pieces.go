package rows

import (
	"slices"
	"strings"
	"sync"

	"github.com/ClickHouse/ch-go/proto"

	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/store/columns"
	"github.com/spanledger/spanledger/internal/store/sharedtext"
)

// Pieces holds rows for text_store.
type Pieces struct {
	// Input lists the columns for an insert.
	Input proto.Input

	pool         proto.ColFixedStr16
	number, slot proto.ColUInt64
	organization columns.Dictionary
	expiresAt    proto.ColDateTime
	text         columns.Text
}

// NewPieces returns an empty set of rows.
func NewPieces() *Pieces {
	c := &Pieces{}
	c.Input = proto.Input{
		named("pool", &c.pool), named("number", &c.number), named("organization_id", &c.organization),
		named("expires_at", &c.expiresAt), named("slot", &c.slot), named("text", &c.text),
	}
	return c
}

// Set replaces the rows.
func (c *Pieces) Set(pieces []sharedtext.Piece) {
	c.Input.Reset()
	for _, piece := range pieces {
		c.pool.Append(piece.Pool)
		c.number.Append(piece.Number)
		c.organization.Append(piece.Scope.OrganizationID)
		c.expiresAt.AppendRaw(proto.DateTime(piece.Scope.ExpiresAt))
		c.slot.Append(piece.Scope.Slot)
		c.text.Append(piece.Text)
	}
}

// Refer tells the spans where their shared text is, which completes them. The references are in the order of the rows.
func (c *Spans) Refer(references []sharedtext.Reference) {
	proto.Reset(&c.textPool, &c.textRuns)
	for row := range c.start {
		var reference sharedtext.Reference
		if len(references) > 0 && references[0].Row == row {
			reference, references = references[0], references[1:]
		}
		c.textPool.Append(reference.Pool)
		for _, run := range reference.Runs {
			c.textRuns.Add(run.Skip, run.First, run.Count)
		}
		c.textRuns.EndRow()
	}
}

var eventsKind = sharedtext.KindOf("events")

// identityKeys has the attributes in which an erasure looks for a name.
var identityKeys = sync.OnceValue(func() map[string]bool {
	keys := map[string]bool{}
	users, customers := genai.IdentityKeys()
	for _, key := range slices.Concat(users, customers) {
		carrier, _, _ := strings.Cut(key, "#")
		keys[carrier] = true
	}
	return keys
})

// kindOf keeps in the row what an erasure searches there.
func kindOf(key string) sharedtext.Kind {
	if identityKeys()[key] {
		return sharedtext.Unshared
	}
	return sharedtext.KindOf(key)
}
