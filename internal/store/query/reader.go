// Package query answers questions about stored spans: totals, searches, traces and the trail.
package query

import (
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/settle"
)

// Reader implements ledger.Reader.
type Reader struct {
	db      *conn.Conn
	settler *settle.Settler
}

// New returns a Reader, which has settler catch up before a read.
func New(db *conn.Conn, settler *settle.Settler) *Reader { return &Reader{db, settler} }
