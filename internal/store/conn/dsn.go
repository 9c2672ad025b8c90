package conn

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/store/schema"
)

const (
	dialTimeout  = 3 * time.Second
	maxReadConns = 16

	nativeForms = "clickhouse://user:password@host:9000/database, or port 9440 and ?secure=true for TLS"
)

var (
	schemePrefix  = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]*)://`)
	nativeSchemes = []string{"clickhouse", "tcp", "native", "clickhouse+native"}
	settingName   = regexp.MustCompile(`^[\w.-]+$`)

	// errNotURL quotes nothing: any part of such a DSN may be a piece of the password.
	errNotURL = errors.New("it is not a URL (percent-encode any special character in the password)")
)

// ParseDSN checks a DSN and a layout without connecting. Its errors never hold the password.
func ParseDSN(dsn string, layout schema.Layout, cluster string) (*clickhouse.Options, schema.Target, error) {
	connect, err := parseNative(dsn)
	if err != nil {
		return nil, schema.Target{}, fmt.Errorf("dsn: %w; the form is %s", err, nativeForms)
	}
	target := schema.Target{
		Database: cmp.Or(connect.Auth.Database, schema.DefaultDatabase),
		Layout:   cmp.Or(layout, schema.Single),
		Cluster:  cluster,
	}
	if err := target.Validate(); err != nil {
		return nil, schema.Target{}, err
	}
	// Every name in a query is qualified, so a connection works before the database exists.
	connect.Auth.Database = ""
	connect.DialTimeout = cmp.Or(connect.DialTimeout, dialTimeout)
	connect.MaxOpenConns = cmp.Or(connect.MaxOpenConns, maxReadConns)
	return connect, target, nil
}

// parseNative also refuses what the driver lets pass, only to ignore it or to fail on every connection.
func parseNative(dsn string) (*clickhouse.Options, error) {
	scheme := schemePrefix.FindStringSubmatch(dsn)
	if scheme == nil {
		return nil, errors.New("it does not begin with clickhouse://")
	}
	if !slices.Contains(nativeSchemes, strings.ToLower(scheme[1])) {
		return nil, fmt.Errorf("scheme %s: Spanledger needs the native protocol of ClickHouse", scheme[0])
	}
	connect, err := clickhouse.ParseDSN(dsn)
	if quoting, ok := errors.AsType[*url.Error](err); ok && quoting != nil {
		return nil, errNotURL
	}
	if err != nil {
		return nil, err
	}
	located, fragment, _ := strings.Cut(dsn, "#")
	_, query, _ := strings.Cut(located, "?")
	parameters, err := url.ParseQuery(query)
	if err != nil || strings.Contains(connect.Auth.Database+fragment, "@") {
		return nil, errNotURL
	}
	for name, value := range connect.Settings {
		if !settingName.MatchString(name) || value == "" && parameters.Has("password") {
			return nil, errNotURL
		}
	}
	for _, address := range connect.Addr {
		_, port, _ := net.SplitHostPort(address)
		if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
			return nil, errors.New("each host needs a port from 1 to 65535")
		}
	}
	return connect, checkDriverParameters(parameters, connect)
}

func checkDriverParameters(parameters url.Values, connect *clickhouse.Options) error {
	compress, strategy := parameters.Get("compress"), parameters.Get("connection_open_strategy")
	_, notSwitch := strconv.ParseBool(compress)
	switch {
	case notSwitch != nil && !slices.Contains([]string{"", "none", "lz4", "lz4hc", "zstd"}, compress):
		return errors.New("parameter compress: use lz4, lz4hc, zstd or none")
	case !slices.Contains([]string{"", "in_order", "round_robin", "random"}, strategy):
		return errors.New("parameter connection_open_strategy: use in_order, round_robin or random")
	case connect.DialTimeout < 0:
		return errors.New("parameter dial_timeout must not be negative")
	case connect.ReadTimeout < 0:
		return errors.New("parameter read_timeout must not be negative")
	}
	return nil
}
