package service

import (
	"context"

	"github.com/spanledger/spanledger/internal/ledger"
)

// people is the organization's directory.
func (o *Org) people(context.Context) (*ledger.People, error) {
	return nil, nil
}
