package ledger

import "time"

// The kinds of TrailRecord that callers of the console leave. ContentRead has a Reading for its body, and the others a SignIn.
const (
	SignedIn      TrailKind = "session.sign_in"
	SignedOut     TrailKind = "session.sign_out"
	SignInRefused TrailKind = "session.refused"
	ContentRead   TrailKind = "content.read"
)

// Visit is when and from where a caller did something. Its JSON is stored, as is that of the types below.
type Visit struct {
	At     time.Time `json:"at"`
	Client Client    `json:"client,omitzero"`
	// TokenName is set where the record's actor is a token's id.
	TokenName string `json:"tokenName,omitempty"`
	SessionID string `json:"sessionId,omitempty"`
}

// Client is the other end of a request. Only IP is not of its own choosing.
type Client struct {
	IP           string   `json:"ip,omitempty"`
	ForwardedFor []string `json:"forwardedFor,omitempty"`
	UserAgent    string   `json:"userAgent,omitempty"`
}

// SignIn is the beginning or end of a session, or its refusal.
type SignIn struct {
	Visit
	Account
	Expires time.Time      `json:"expires,omitzero"`
	Access  *GrantedAccess `json:"access,omitempty"`

	// Cause is the code of a refusal, and Detail its words.
	Cause  string `json:"cause,omitempty"`
	Detail string `json:"detail,omitempty"`
	// Count is set where the record stands for that many refusals, from At to Until.
	Count int       `json:"count,omitempty"`
	Until time.Time `json:"until,omitzero"`
}

// Account is a person as an identity provider knows them. It is empty for a token.
type Account struct {
	Issuer            string `json:"issuer,omitempty"`
	Subject           string `json:"subject,omitempty"`
	UnverifiedAddress string `json:"unverifiedAddress,omitempty"`
}

// GrantedAccess is a role and its scope, by the names that they had then.
type GrantedAccess struct {
	Role     string `json:"role"`
	Project  string `json:"project,omitempty"`
	SourceID string `json:"sourceId,omitempty"`
	Team     string `json:"team,omitempty"`
	User     string `json:"user,omitempty"`
}

// Reading is one handing out of spans with their content. It holds no search terms, which may name a person.
type Reading struct {
	Visit
	Searched bool     `json:"searched,omitempty"`
	Spans    int      `json:"spans"`
	TraceIDs []string `json:"traceIds"`
	// SpanID is set where one span was read.
	SpanID string `json:"spanId,omitempty"`
	// MorePersons counts the spans' users who are not among the record's Persons.
	MorePersons int `json:"morePersons,omitempty"`
}
