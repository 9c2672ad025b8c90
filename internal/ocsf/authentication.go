package ocsf

import (
	"cmp"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

var authentication = class{uid: 3002, name: "Authentication", categoryName: "Identity & Access Management"}

// Authentication is an event of class 3002: a sign-in, a refused one, or a sign-out.
type Authentication struct {
	Base
	Origin
	StatusCode     string        `json:"status_code,omitempty"`
	StatusDetail   string        `json:"status_detail,omitempty"`
	Count          int           `json:"count,omitempty"`
	StartTime      int64         `json:"start_time,omitempty"`
	EndTime        int64         `json:"end_time,omitempty"`
	User           User          `json:"user"`
	Service        Named         `json:"service"`
	Session        *Session      `json:"session,omitempty"`
	AuthProtocolID int           `json:"auth_protocol_id"`
	AuthProtocol   string        `json:"auth_protocol"`
	Unmapped       SignInDetails `json:"unmapped,omitzero"`
}

// Session is a stay on the pages.
type Session struct {
	UID            string `json:"uid"`
	CredentialUID  string `json:"credential_uid,omitempty"`
	ExpirationTime int64  `json:"expiration_time,omitempty"`
}

// SignInDetails is what the schema has no place for.
type SignInDetails struct {
	Organization      string  `json:"organization,omitempty"`
	Access            *Access `json:"access,omitempty"`
	Issuer            string  `json:"issuer,omitempty"`
	Subject           string  `json:"subject,omitempty"`
	UnverifiedAddress string  `json:"unverified_address,omitempty"`
}

// Access is a role and its scope.
type Access struct {
	Role     string `json:"role"`
	Project  string `json:"project,omitempty"`
	SourceID string `json:"source_id,omitempty"`
	Team     string `json:"team,omitempty"`
	User     string `json:"user,omitempty"`
}

// FromSignIn maps a record of one of the kinds that have a ledger.SignIn.
func FromSignIn(record ledger.TrailRecord, signIn ledger.SignIn, names Names) Authentication {
	action, verb := activity{1, "Logon"}, "signed in"
	if record.Kind == ledger.SignedOut {
		action, verb = activity{2, "Logoff"}, "signed out"
	}
	result := Authentication{
		Base:           authentication.baseOf(action, record, signIn.Visit, names),
		Origin:         originOf(signIn.Client),
		User:           User{Name: unknown},
		Service:        Named{Name: "Spanledger console"},
		AuthProtocolID: idOther,
		AuthProtocol:   "Token",
		Unmapped:       SignInDetails{Access: (*Access)(signIn.Access), Issuer: signIn.Issuer, Subject: signIn.Subject, UnverifiedAddress: signIn.UnverifiedAddress},
	}
	if record.OrganizationID != "" {
		result.Unmapped.Organization = names.Organization
	}
	if result.Actor.User != nil {
		result.User = *result.Actor.User
	}
	if signIn.Issuer != "" {
		result.AuthProtocolID, result.AuthProtocol = 4, "OpenID"
	}
	if signIn.SessionID != "" {
		result.Session = &Session{UID: signIn.SessionID, ExpirationTime: millis(signIn.Expires)}
		if signIn.TokenName != "" {
			result.Session.CredentialUID = record.Actor
		}
	}
	result.Message = result.User.Name + " " + verb
	if record.Kind == ledger.SignInRefused {
		result.StatusID, result.StatusCode, result.StatusDetail = statusFailure, cmp.Or(signIn.Cause, unknown), signIn.Detail
		result.Message = "sign-in refused: " + result.StatusCode
	}
	if signIn.Count > 0 {
		result.Count, result.StartTime, result.EndTime = signIn.Count, result.Time, millis(signIn.Until)
	}
	return result
}

// millis leaves the zero time 0.
func millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}
