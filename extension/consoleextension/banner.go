package consoleextension

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/extension/extensioncapabilities"

	"github.com/spanledger/spanledger/internal/admintoken"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/safetext"
	"github.com/spanledger/spanledger/internal/version"
)

var (
	grpcEndpointKey = regexp.MustCompile(`^receivers::(ingest|otlp)(/[^:]*)?::(protocols::)?grpc::endpoint$`)
	plainWord       = regexp.MustCompile(`^[\w./:-]+$`)
)

// NotifyConfigSnapshot learns the gRPC addresses, which no setting of the console holds.
func (c *console) NotifyConfigSnapshot(_ context.Context, snapshot extensioncapabilities.ConfigSnapshot) error {
	c.grpcEndpoints = nil
	config := snapshot.Effective()
	if config == nil {
		return nil
	}
	for _, key := range config.AllKeys() {
		if grpcEndpointKey.MatchString(key) {
			c.grpcEndpoints = append(c.grpcEndpoints, dialable(fmt.Sprint(config.Get(key))))
		}
	}
	slices.Sort(c.grpcEndpoints)
	return nil
}

// Ready prints the addresses and the next command to type. It never prints a secret.
func (c *console) Ready() error {
	consoleURL := "http://" + c.address
	if c.config.ServerConfig.TLS.HasValue() {
		consoleURL = "https://" + c.address
	}
	var environment string
	if consoleURL != api.DefaultURL {
		environment = "SPANLEDGER_URL=" + shellWord(consoleURL) + " "
	}
	token := admintoken.Path(c.config.DataDir)
	switch {
	case c.config.adminToken() != "":
		token = "from the config; the CLI reads it from SPANLEDGER_TOKEN"
	case token != admintoken.Path(admintoken.DefaultDataDir):
		environment += "SPANLEDGER_DATA_DIR=" + shellWord(c.config.DataDir) + " "
	}

	var banner strings.Builder
	fmt.Fprintf(&banner, "\nSpanledger %s is ready.\n\n  Console      %s\n  OTLP/HTTP    %s\n", version.Version, consoleURL, c.publicURL)
	for _, endpoint := range c.grpcEndpoints {
		fmt.Fprintf(&banner, "  OTLP/gRPC    %s\n", endpoint)
	}
	fmt.Fprintf(&banner, "  Admin token  %s\n\nNext, in another terminal, get a curl that sends your first span:\n\n", token)
	fmt.Fprintf(&banner, "  %s%s ingest create my-first-source\n\n", environment, shellWord(cliPath()))
	// A closed stdout is no reason to stop the collector.
	_, _ = c.stdout.Write([]byte(banner.String()))
	return nil
}

func (*console) NotReady() error { return nil }

// cliPath finds the CLI beside the collector, spelt as the collector was.
func cliPath() string {
	if folder, _ := filepath.Split(os.Args[0]); folder != "" {
		if _, err := os.Stat(folder + "spanledger"); err == nil {
			return folder + "spanledger"
		}
	}
	return "spanledger"
}

func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return safetext.ShellWord(text)
}
