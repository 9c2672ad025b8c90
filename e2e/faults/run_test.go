package faults

import (
	"bytes"
	"flag"
	"io"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

var (
	seed     = flag.Uint64("faults.seed", 1, "seed of the traffic and of the faults' order")
	minSpans = flag.Uint64("faults.spans", 0, "least number of spans, over all deployments")
	rounds   = flag.Int("faults.rounds", 1, "how many times each fault happens")
	outage   = flag.Duration("faults.outage", 2*time.Second, "how long the first outage of ClickHouse lasts")
)

// maxResident is far above what a collector needs, and below what a minute of queued traffic would take.
const maxResident = 512 << 20

// fault breaks something under load, checks what holds meanwhile, and undoes what only a person could.
type fault struct {
	name   string
	inject func(t *testing.T, r *run)
}

// run is one deployment under load.
type run struct {
	// Org is on the first collector.
	harness.Org
	collectors []*harness.Collector
	load       *Load
	random     *rand.Rand
}

// TestFaults runs the deployments side by side, because most of their time goes on waiting.
func TestFaults(t *testing.T) {
	t.Parallel()
	deployments := map[string]func(*testing.T) ([]*harness.Collector, []fault){
		"embedded": embeddedDeployment,
		"server":   serverDeployment,
		"hung":     hungDeployment,
		"shards":   shardedDeployment,
	}
	var spans, faults atomic.Uint64
	var all sync.WaitGroup
	for name, deploy := range deployments {
		all.Go(func() {
			t.Run(name, func(t *testing.T) {
				collectors, list := deploy(t)
				list = append(list, settlementFaults...)
				spans.Add(endure(t, collectors, list, *minSpans/uint64(len(deployments))))
				faults.Add(uint64(len(list) * *rounds))
			})
		})
	}
	all.Wait()
	t.Logf("%d spans went through %d faults, with seed %d", spans.Load(), faults.Load(), *seed)
}

// endure sends at least spans, with the faults spread among them in a seeded order, and audits the result.
func endure(t *testing.T, collectors []*harness.Collector, faults []fault, spans uint64) (acknowledged uint64) {
	r := &run{Org: collectors[0].Default(), collectors: collectors, random: rand.New(rand.NewPCG(*seed, 0))}
	traffic := Traffic{Seed: *seed, Secret: r.NewKey(t, "--project", "default").Secret, Collectors: collectors}
	if spans > 0 {
		traffic.RequestSpans = 200
	}
	for _, c := range collectors {
		awaitKey(t, c, traffic.Secret)
	}
	follower := Follow(t, r.Org)
	r.load = StartLoad(t, traffic)
	r.load.AwaitFlow(t)

	faults = slices.Repeat(faults, *rounds)
	r.random.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
	for i, f := range faults {
		r.load.AwaitAcknowledged(t, spans*uint64(i+1)/uint64(len(faults)+1))
		time.Sleep(time.Duration(r.random.IntN(100)) * time.Millisecond)
		if !t.Run(f.name, func(t *testing.T) {
			f.inject(t, r)
			r.awaitRecovery(t)
		}) {
			t.FailNow()
		}
	}
	r.load.AwaitAcknowledged(t, spans)
	r.load.Stop(t)
	r.load.Audit(t, r.Org)
	follower.Audit(t, r.load)
	for _, org := range harness.JSON[[]api.Organization](t, r.Org, "org", "list") {
		// It exits 1 on any difference.
		harness.Org{Collector: r.Collector, Slug: org.Slug}.CLI(t, "verify")
	}
	t.Logf("%d spans acknowledged in %d requests; %d tries refused, %d unanswered; %d second deliveries stored and left out",
		r.load.Acknowledged(), r.load.Tries(Acknowledged), r.load.Tries(Refused), r.load.Tries(Unanswered), r.secondDeliveries(t))
	return r.load.Acknowledged()
}

// awaitKey waits for a collector to learn of a key that was made on another.
func awaitKey(t *testing.T, c *harness.Collector, secret string) {
	require.Eventually(t, func() bool {
		return harness.Post(t, c.HTTP+"/v1/traces", secret, []byte(`{"resourceSpans":[]}`)).Status == http.StatusOK
	}, harness.Patience, 50*time.Millisecond)
}

func (r *run) awaitRecovery(t *testing.T) {
	for _, c := range r.collectors {
		c.AwaitRecovery(t)
	}
	r.load.AwaitFlow(t)
	least := r.load.Acknowledged()
	r.checkReport(t, least, harness.JSON[api.Spend](t, r.Org, "spend"))
}

// checkReport holds a report against the load: it has all that was acknowledged before it, and no more than was sent.
func (r *run) checkReport(t *testing.T, acknowledged uint64, spend api.Spend) {
	assert.GreaterOrEqual(t, spend.Total.Events, acknowledged)
	assert.LessOrEqual(t, spend.Total.Events, r.load.Sent())
}

func (r *run) secondDeliveries(t *testing.T) uint64 {
	return harness.Query[uint64](t, r.Collector, "SELECT toUInt64(uniqExact(received_at, entry) - uniqExact(span_id)) FROM event_store")
}

// observeOutage checks, for a time, what every collector owes its senders and its operator while it cannot store.
func (r *run) observeOutage(t *testing.T, length time.Duration) {
	const inEachLogLine = `"otelcol.component.id"`
	logged := strings.Count(r.Output(), inEachLogLine)
	r.load.AwaitRefusal(t)
	for _, c := range r.collectors {
		c.AwaitHealth(t, http.StatusServiceUnavailable)
	}
	acknowledged := r.load.Acknowledged()
	peak := r.resident(t)
	for end := time.Now().Add(length); time.Now().Before(end); time.Sleep(250 * time.Millisecond) {
		peak = max(peak, r.resident(t))
	}
	lines := strings.Count(r.Output(), inEachLogLine) - logged
	t.Logf("down for %s: at most %d MiB resident, %d lines logged", length, peak>>20, lines)
	assert.Equal(t, acknowledged, r.load.Acknowledged(), "spans acknowledged during the outage")
	assert.Less(t, peak, uint64(maxResident))
	assert.LessOrEqual(t, lines, 8+int(length/(15*time.Second)), "lines logged")
}

var residentMetric = regexp.MustCompile(`(?m)^otelcol_process_memory_rss\S* (\S+)$`)

func (r *run) resident(t *testing.T) uint64 {
	response, err := http.Get(r.Metrics + "/metrics")
	require.NoError(t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	match := residentMetric.FindSubmatch(page)
	require.NotNil(t, match, "the collector reports no memory")
	size, err := strconv.ParseFloat(string(bytes.TrimSpace(match[1])), 64)
	require.NoError(t, err)
	return uint64(size)
}

func (r *run) exec(t *testing.T, statement string) {
	require.NoError(t, harness.Connect(t, r.DSN(t)).Exec(t.Context(), statement))
}

func await(t *testing.T, done <-chan struct{}, what string) {
	t.Helper()
	select {
	case <-done:
	case <-time.After(harness.Patience):
		t.Fatal("gave up waiting for " + what)
	}
}
