package ocsf

import "github.com/spanledger/spanledger/internal/ledger"

// Origin is where a request to the console came from.
type Origin struct {
	SrcEndpoint Peer         `json:"src_endpoint"`
	HTTPRequest *HTTPRequest `json:"http_request,omitempty"`
}

// Peer is the other end of a connection. The schema requires one of its attributes.
type Peer struct {
	IP   string `json:"ip,omitempty"`
	Name string `json:"name,omitempty"`
}

// HTTPRequest is what the client, or a proxy, says of itself.
type HTTPRequest struct {
	UserAgent     string   `json:"user_agent,omitempty"`
	XForwardedFor []string `json:"x_forwarded_for,omitempty"`
}

func originOf(client ledger.Client) Origin {
	origin := Origin{SrcEndpoint: Peer{IP: client.IP}}
	if client.IP == "" {
		origin.SrcEndpoint.Name = unknown
	}
	if client.UserAgent != "" || len(client.ForwardedFor) > 0 {
		origin.HTTPRequest = &HTTPRequest{UserAgent: client.UserAgent, XForwardedFor: client.ForwardedFor}
	}
	return origin
}

// baseOf begins the event of something that a caller of the console did.
func (c class) baseOf(a activity, record ledger.TrailRecord, visit ledger.Visit, names Names) Base {
	base := c.base(a)
	base.Time = visit.At.UnixMilli()
	base.Metadata = newMetadata("access:"+record.Position.String(), string(record.Kind), record.OrganizationID, record.Position, names)
	base.Actor = Actor{User: newUser(record.Actor), AppName: base.Metadata.Product.Name}
	if visit.TokenName != "" {
		base.Actor.User = TokenUser(record.Actor, visit.TokenName)
	}
	if visit.SessionID != "" {
		base.Actor.Session = &Named{UID: visit.SessionID}
	}
	return base
}

// TokenUser has no address, even if the token's name looks like one: whoever made the token chose that name.
func TokenUser(id, name string) *User {
	return &User{UID: id, Name: name}
}
