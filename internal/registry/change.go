package registry

import (
	"crypto/rand"
	"encoding/json"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Values of ledger.Change.Kind.
const (
	kindOrganization = "organization"
	kindProject      = "project"
	kindKey          = "key"
	kindToken        = "token"
	kindSource       = "source"
	kindUser         = "user"
	kindLedger       = "ledger"
)

// Values of ledger.Change.Action.
const (
	actionCreate   = "create"
	actionRename   = "rename"
	actionUpdate   = "update"
	actionRotate   = "rotate"
	actionRevoke   = "revoke"
	actionDisable  = "disable"
	actionEnable   = "enable"
	actionArchive  = "archive"
	actionErase    = "erase"
	actionActivate = "activate"
	actionRepair   = "repair"

	actionEraseIncomplete  = "erase_incomplete"
	actionRepairIncomplete = "repair_incomplete"
)

// The actors that are not people.
const (
	actorSystem = "system"
	actorConfig = "config"
)

// Author says in which organization a change is made, and by whom.
type Author struct {
	OrganizationID string
	Actor          string
}

// body is ledger.Change.Body. Its JSON is stored, so its keys are frozen.
type body struct {
	// Nonce lets the author find the outcome of a change, and marks an insert that was stored twice.
	Nonce     string        `json:"nonce"`
	Slug      string        `json:"slug,omitempty"`
	Name      string        `json:"name,omitempty"`
	Type      string        `json:"type,omitempty"`
	ProjectID string        `json:"projectId,omitempty"`
	Hash      string        `json:"hash,omitempty"`
	Grace     time.Duration `json:"graceNs,omitempty"`
	Declared  bool          `json:"declared,omitempty"`
	SecretID  string        `json:"secretId,omitempty"`
	Spans     uint64        `json:"spans,omitempty"`
	// Follows is the edition of the directory that a change to it was made from.
	Follows string `json:"follows,omitempty"`
	Settings
	// Terms are those of a budget or a rule, whole.
	Terms json.RawMessage `json:"terms,omitempty"`

	Organization OrganizationChange `json:"organization,omitzero"`
	Access       Access             `json:"access,omitzero"`
	ExpiresAt    time.Time          `json:"expiresAt,omitzero"`

	Price    *Rates    `json:"price,omitempty"`
	Repriced *Repriced `json:"repriced,omitempty"`
}

// change is a record of the log with its body decoded.
type change struct {
	ledger.Change
	body
}

func (a Author) change(kind, id, action string, details body) change {
	details.Nonce = rand.Text()
	return change{
		Change: ledger.Change{OrganizationID: a.OrganizationID, Actor: a.Actor, Kind: kind, SubjectID: id, Action: action},
		body:   details,
	}
}

func (c *change) encode() (ledger.Change, error) {
	encoded, err := json.Marshal(c.body)
	record := c.Change
	record.Body = string(encoded)
	return record, err
}

func decodeChange(record ledger.Change) (*change, error) {
	decoded := &change{Change: record}
	return decoded, json.Unmarshal([]byte(record.Body), &decoded.body)
}

func (c *change) newRecord() Record {
	return Record{ID: c.SubjectID, OrganizationID: c.OrganizationID, CreatedAt: c.Position.Time(), Declared: c.Declared}
}
