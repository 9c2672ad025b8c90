package conn

import "crypto/rand"

// TrailPrefix begins the id of every query that adds to the audit trail.
func (c *Conn) TrailPrefix() string {
	return "spanledger-trail-" + c.Database + "/"
}

// NewTrailQueryID is the id for one such query.
func (c *Conn) NewTrailQueryID() string {
	return c.TrailPrefix() + rand.Text()
}
