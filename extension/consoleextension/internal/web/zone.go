package web

import (
	"cmp"
	"time"

	"github.com/spanledger/spanledger/internal/registry"
)

// zone is the one in which the page shows times: that of its address, or else the organization's.
func (v *visit) zone() (*time.Location, error) {
	if v.org == nil {
		return time.UTC, nil
	}
	return registry.LoadTimeZone(cmp.Or(v.query.Get("tz"), v.org.TimeZone))
}
