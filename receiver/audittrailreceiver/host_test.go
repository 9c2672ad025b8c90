package audittrailreceiver

import (
	"testing"

	"github.com/spanledger/spanledger/extension/registryextension"
	"github.com/spanledger/spanledger/internal/store/storetest"
)

func newHost(t *testing.T) storetest.Host {
	return storetest.NewHost(t, storetest.Open(t), registryextension.NewFactory())
}
