package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"strings"

	"github.com/spanledger/spanledger/internal/admintoken"
	"github.com/spanledger/spanledger/internal/api"
)

func (a *app) client() (*api.Client, error) {
	address := cmp.Or(strings.TrimSpace(a.Getenv("SPANLEDGER_URL")), api.DefaultURL)
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	if parsed, err := url.Parse(address); err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return nil, errors.New("SPANLEDGER_URL must be an http or https URL, such as " + api.DefaultURL)
	}
	if a.org == "" {
		return nil, errors.New("--org must not be empty")
	}
	token, err := a.token()
	return &api.Client{URL: address, Token: token, Org: a.org}, err
}

func (a *app) token() (string, error) {
	variable := func(name string) string {
		a.tokenFrom = name
		return strings.TrimSpace(a.Getenv(name))
	}
	if token := variable("SPANLEDGER_TOKEN"); token != "" {
		return token, nil
	}
	dataDir := cmp.Or(a.Getenv("SPANLEDGER_DATA_DIR"), admintoken.DefaultDataDir)
	a.tokenFrom = admintoken.Path(dataDir)
	token, err := admintoken.Read(dataDir)
	if !errors.Is(err, fs.ErrNotExist) {
		return token, err
	}
	// A collector that is given its token writes no file.
	if token := variable("SPANLEDGER_ADMIN_TOKEN"); token != "" {
		return token, nil
	}
	return "", fmt.Errorf("no token: %s does not exist; start the collector, or set SPANLEDGER_TOKEN or SPANLEDGER_DATA_DIR", admintoken.Path(dataDir))
}
