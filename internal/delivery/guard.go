package delivery

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"syscall"
	"unicode"
)

// NetworksVariable names the environment variable in which the operator lists Networks.
const NetworksVariable = "SPANLEDGER_ALERT_NETWORKS"

// Networks are the internal ones that channels may reach.
type Networks []netip.Prefix

// ParseNetworks reads CIDRs and single addresses, between commas or spaces.
func ParseNetworks(list string) (Networks, error) {
	var networks Networks
	for _, field := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		network, err := netip.ParsePrefix(field)
		if address, addressErr := netip.ParseAddr(field); addressErr == nil {
			network, err = address.Prefix(address.BitLen())
		}
		if err != nil || network.Addr().Is4In6() {
			return nil, fmt.Errorf("%.80q is not a network such as 10.0.0.0/8 or fd00::/8", field)
		}
		networks = append(networks, network)
	}
	return networks, nil
}

var (
	// reserved are the networks that are not public, though netip takes them for it.
	reserved = Networks{
		netip.MustParsePrefix("0.0.0.0/8"),
		netip.MustParsePrefix("100.64.0.0/10"),    // shared address space
		netip.MustParsePrefix("168.63.129.16/32"), // Azure's host services
		netip.MustParsePrefix("192.0.0.0/24"),
		netip.MustParsePrefix("198.18.0.0/15"),
		netip.MustParsePrefix("240.0.0.0/4"),
		netip.MustParsePrefix("2001::/32"), // Teredo and 6to4 lead to IPv4 addresses
		netip.MustParsePrefix("2002::/16"),
	}
	publicIPv6 = netip.MustParsePrefix("2000::/3")
	// nat64 has an IPv4 address in its last four bytes.
	nat64 = netip.MustParsePrefix("64:ff9b::/96")

	errGuarded = errors.New("the address is not allowed")
)

func (n Networks) contain(address netip.Addr) bool {
	return slices.ContainsFunc(n, func(network netip.Prefix) bool { return network.Contains(address) })
}

// allow reports whether an address is public or listed.
func (n Networks) allow(address netip.Addr) bool {
	address = address.WithZone("").Unmap()
	if nat64.Contains(address) {
		address = netip.AddrFrom4([4]byte(address.AsSlice()[12:]))
	}
	public := address.IsGlobalUnicast() && !address.IsPrivate() && !reserved.contain(address) && (address.Is4() || publicIPv6.Contains(address))
	return public || n.contain(address)
}

// control is a net.Dialer's. It sees each address after the look-up, so no name can lead past it.
func (n Networks) control(_, address string, _ syscall.RawConn) error {
	if target, err := netip.ParseAddrPort(address); err != nil || !n.allow(target.Addr()) {
		return errGuarded
	}
	return nil
}
