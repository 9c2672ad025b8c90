package delivery

import (
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// admits runs the dialer's check alone. Nothing is connected to.
func admits(networks Networks, host string) bool {
	return networks.control("tcp", net.JoinHostPort(host, "443"), nil) == nil
}

func TestGuardRefusesWhatIsNotPublic(t *testing.T) {
	for _, host := range []string{
		"127.0.0.1", "127.255.0.9", "0.0.0.0", "0.1.2.3", "10.0.0.1", "172.16.0.1", "172.31.255.255", "192.168.1.1", "169.254.169.254",
		"100.100.100.200", "168.63.129.16", "192.0.0.192", "198.19.0.1", "224.0.0.1", "255.255.255.255",
		"::", "::1", "fe80::1", "fe80::1%eth0", "fd00:ec2::254", "fec0::1", "ff02::1",
		"::ffff:127.0.0.1", "::ffff:10.0.0.1", "::127.0.0.1", "64:ff9b::a9fe:a9fe", "64:ff9b:1::a00:1", "2002:7f00:1::", "2001:0:1::1", "2002:a00:1::%eth0",
		"localhost", "",
	} {
		assert.False(t, admits(nil, host), host)
	}
	for _, host := range []string{"203.0.113.7", "172.32.0.1", "100.128.0.1", "2001:db8::1", "::ffff:203.0.113.7", "64:ff9b::cb00:7107"} {
		assert.True(t, admits(nil, host), host)
	}
}

func TestGuardAdmitsOnlyWhatIsListed(t *testing.T) {
	networks, err := ParseNetworks(" 10.1.2.3/16,127.0.0.1 \n fe80::/64,")
	require.NoError(t, err)
	for host, want := range map[string]bool{
		"10.1.200.1": true, "::ffff:10.1.0.1": true, "127.0.0.1": true, "fe80::1%eth0": true, "203.0.113.7": true,
		"10.2.0.1": false, "127.0.0.2": false, "::1": false, "169.254.169.254": false,
	} {
		assert.Equal(t, want, admits(networks, host), host)
	}
	for _, list := range []string{"10.0.0.0/33", "localhost", "10.0.0/8", "*", "::ffff:10.0.0.0/104"} {
		_, err := ParseNetworks("127.0.0.0/8," + list)
		assert.ErrorContains(t, err, list)
	}
}
