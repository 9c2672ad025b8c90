package operations

import (
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// forbid restarts a server with a profile under which the settings keep the given values.
func forbid(t *testing.T, server *enginetest.Server, settings map[string]string) {
	var values, constraints string
	for name, value := range settings {
		values += "<" + name + ">" + value + "</" + name + ">"
		constraints += "<" + name + "><readonly/></" + name + ">"
	}
	configure(t, server, "<profiles><fixed>"+values+"<constraints>"+constraints+"</constraints></fixed></profiles>"+
		"<users><spanledger><profile>fixed</profile></spanledger></users>")
}

func TestAProfileThatForbidsSettings(t *testing.T) {
	t.Parallel()
	const corrected = "Storage is down until its setup is corrected"
	server := enginetest.Start(t)
	forbid(t, server, map[string]string{"max_threads": "2", "compile_expressions": "1"})
	c := harness.Start(t, on(server.DSN()))
	useEverything(t, c.Default())
	key := c.Default().NewKey(t, "--project", "default")

	// A required one, while the collector runs.
	forbid(t, server, map[string]string{"async_insert": "1"})
	require.Eventually(t, func() bool { return strings.Contains(c.Output(), "needs the setting async_insert") }, harness.Patience, 50*time.Millisecond)
	assert.Equal(t, 1, strings.Count(c.Output(), corrected))
	c.AwaitHealth(t, http.StatusServiceUnavailable)
	assert.Contains(t, refusal(t, on(server.DSN())), "needs the setting async_insert")

	// And then other optional ones.
	forbid(t, server, map[string]string{"max_block_size": "1000", "optimize_on_insert": "1"})
	c.AwaitRecovery(t)
	harness.Send(t, c.HTTP+"/v1/traces", key.Secret, calls(1, "hello"))
	requireCalls(t, c.Default(), 21)
}

func TestAWrongParameterThatShowsAfterTheStart(t *testing.T) {
	t.Parallel()
	server := enginetest.Start(t)
	options := on(server.DSN() + "?sslmode=disable")
	assert.Contains(t, refusal(t, options), "parameter sslmode")

	server.Stop()
	c := harness.Prepare(t, options)
	c.Launch()
	require.Eventually(t, func() bool { return strings.Contains(c.Output(), "Storage is down;") }, harness.Patience, 50*time.Millisecond)
	server.Restart(t)
	require.Eventually(t, func() bool { return strings.Contains(c.Output(), "parameter sslmode") }, harness.Patience, 50*time.Millisecond)
	assert.Contains(t, c.Output(), "Storage is down until its setup is corrected")
	c.AwaitHealth(t, http.StatusServiceUnavailable)
}

func TestATrickleToAServerMakesAboutAWriteASecond(t *testing.T) {
	t.Parallel()
	const requests = 100
	c := harness.Start(t, on(enginetest.Start(t).DSN()))
	key := c.Default().NewKey(t, "--project", "default")
	began := time.Now()
	var senders sync.WaitGroup
	for range requests {
		senders.Go(func() { harness.Send(t, c.HTTP+"/v1/traces", key.Secret, calls(1, "hello")) })
		time.Sleep(40 * time.Millisecond)
	}
	senders.Wait()
	seconds := time.Since(began).Seconds()
	requireCalls(t, c.Default(), requests)
	// A slow machine can only split a second's requests over two batches.
	assert.LessOrEqual(t, float64(harness.Query[uint64](t, c, "SELECT uniqExact(received_at) FROM event_store")), 2*(seconds+1))
}
