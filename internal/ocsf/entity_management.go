package ocsf

import (
	"cmp"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
)

var entityManagement = class{uid: 3004, name: "Entity Management", categoryName: "Identity & Access Management"}

// adminActivities has the nearest activity of each action. metadata.event_code keeps the action's own name.
var adminActivities = map[string]activity{
	"create":  {1, "Create"},
	"rename":  {3, "Update"},
	"update":  {3, "Update"},
	"import":  {3, "Update"},
	"rotate":  {3, "Update"},
	"reprice": {3, "Update"},
	"repair":  {3, "Update"},
	"delete":  {4, "Delete"},
	"erase":   {4, "Delete"},
	"enable":  {8, "Enable"},
	"disable": {9, "Disable"},
	"revoke":  {11, "Deactivate"},
	"archive": {11, "Deactivate"},
}

// incomplete ends the name of an action that failed half-way.
const incomplete = "_incomplete"

// EntityManagement is an event of class 3004, made from one admin action.
type EntityManagement struct {
	Base
	StatusDetail string  `json:"status_detail,omitempty"`
	Entity       Entity  `json:"entity"`
	Unmapped     Tenancy `json:"unmapped,omitzero"`
}

// Entity is what was changed. One of the schema's own types also has the object of that type.
type Entity struct {
	UID    string `json:"uid"`
	Name   string `json:"name,omitempty"`
	Type   string `json:"type"`
	TypeID int    `json:"type_id"`
	User   *Named `json:"user,omitempty"`
	Org    *Named `json:"org,omitempty"`
	// Data is a struct of this package, where the action has more to tell: a content setting, a price.
	Data any `json:"data,omitempty"`
}

// ContentSetting is a content mode, with the keys that it allows.
type ContentSetting struct {
	Content     string   `json:"content"`
	AllowedKeys []string `json:"allowed_keys,omitempty"`
}

// Tenancy names the organization, which metadata has by id.
type Tenancy struct {
	Organization string `json:"organization"`
	// Access is that of a token, unless it is a viewer of the whole organization.
	Access *Access `json:"access,omitempty"`
}

// FromChange maps an admin action. Nothing of the change's body is in the result.
func FromChange(change ledger.Change, names Names, subjectName string) EntityManagement {
	verb, failed := strings.CutSuffix(change.Action, incomplete)
	action, known := adminActivities[verb]
	if !known {
		action = activity{idOther, cmp.Or(change.Action, unknown)}
	}
	result := EntityManagement{
		Base:     entityManagement.base(action),
		Entity:   entityOf(change, subjectName),
		Unmapped: Tenancy{Organization: names.Organization},
	}
	if failed {
		result.StatusID, result.StatusDetail = statusFailure, "It failed after it had begun, so it may be done in part."
	}
	result.Time = change.Position.Time().UnixMilli()
	result.Message = change.Action + " " + change.Kind + " " + cmp.Or(subjectName, result.Entity.UID)
	uid := "admin:" + change.Position.String()
	result.Metadata = newMetadata(uid, change.Kind+"."+change.Action, change.OrganizationID, change.Position, names)
	result.Actor = Actor{User: newUser(change.Actor), AppName: result.Metadata.Product.Name}
	return result
}

func entityOf(change ledger.Change, name string) Entity {
	entity := Entity{UID: cmp.Or(change.SubjectID, unknown), Name: name, Type: cmp.Or(change.Kind, unknown), TypeID: idOther}
	switch change.Kind {
	case "user":
		entity.Type, entity.TypeID, entity.User = "User", 2, &Named{UID: entity.UID, Name: name}
	case "organization":
		entity.Type, entity.TypeID, entity.Org = "Organization", 4, &Named{UID: entity.UID, Name: name}
	}
	return entity
}
