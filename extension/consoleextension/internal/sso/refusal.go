package sso

import "fmt"

// Cause is why a sign-in was refused. It is the status_code of the audit record.
type Cause string

// The causes.
const (
	ProviderUnavailable Cause = "provider_unavailable"
	ProviderRefused     Cause = "provider_refused"
	UnknownAttempt      Cause = "unknown_attempt"
	BadIDToken          Cause = "bad_id_token"
	UnverifiedAddress   Cause = "unverified_address"
	NoAccess            Cause = "no_access"
)

// Refusal is the error of a sign-in that did not succeed.
type Refusal struct {
	Cause Cause
	// Message is for the person, and holds nothing that a stranger chose.
	Message string
	// Detail is for the operator's log. It may be nil.
	Detail error
	// Person is set once the provider has vouched for them.
	Person Person
}

func (r *Refusal) Error() string { return r.Message }

func refuse(cause Cause, detail error, message string) *Refusal {
	return &Refusal{Cause: cause, Message: message, Detail: detail}
}

func unavailable(detail error) *Refusal {
	return refuse(ProviderUnavailable, detail, "The identity provider cannot be reached, or its answer cannot be used. Try again shortly, or sign in with a token.")
}

// Unmatched is the refusal of a person to whom the rules grant nothing.
func Unmatched(person Person) *Refusal {
	if address := person.UnverifiedAddress; address != "" {
		return &Refusal{Cause: UnverifiedAddress, Person: person, Message: fmt.Sprintf(
			"The identity provider has not verified the address %s, and you have no access without it. Verify it there, or ask an admin for access.", address)}
	}
	return &Refusal{Cause: NoAccess, Person: person, Message: fmt.Sprintf(
		"You are signed in to the identity provider as %s, and no rule gives that account access to Spanledger. Ask an admin for access.", person.Actor())}
}
