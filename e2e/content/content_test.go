package content

import (
	"bytes"
	"encoding/base64"
	"hash/crc64"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
	"github.com/spanledger/spanledger/internal/otlptest"
)

const (
	// The keeping organizations get a word of their own, which shows that the searches can find one.
	keptWord, withheldWord = "ZQKEEPER", "ZQSECRET"
	// recordedWord is in the prompts, replies and commands of the coding agents' recordings.
	recordedWord = "ZQCANARY"
)

func TestStrictContent(t *testing.T) {
	c, other := start(t)
	cases := readCorpus(t)
	// All is sent before any is read, so that it is settled once.
	t.Run("send", func(t *testing.T) {
		// All at once, since a case mostly waits for writes that it can share with others.
		eachCase(t, cases, len(cases), func(t *testing.T, name string) {
			replay(t, c, name, cases[name], "keep", keptWord)
			replay(t, c, name, cases[name], "strict", withheldWord)
		})
	})
	t.Run("totals are those of keep", func(t *testing.T) {
		// A read that waits long for one of the store's connections is refused.
		eachCase(t, cases, 4, func(t *testing.T, name string) {
			kept, strict := spendByUser(t, clientOf(t, c, name, "keep")), spendByUser(t, clientOf(t, c, name, "strict"))
			assert.Positive(t, kept.Total.Events)
			assert.Equal(t, kept.Total, strict.Total)
			assert.ElementsMatch(t, kept.Rows, strict.Rows)
		})
	})
	t.Run("allowed keys", func(t *testing.T) { checkAllowedKeys(t, c, other) })
	t.Run("a rejection", func(t *testing.T) {
		source := c.NewOrg(t).NewSource(t, "--content", "strict", "--allow-label", "laptops")
		traces := oneSpan()
		traces.ResourceSpans().At(0).Resource().Attributes().PutStr("LangWatchSourceType", withheldWord)
		body, err := new(ptrace.JSONMarshaler).MarshalTraces(traces)
		require.NoError(t, err)
		// The reply is made from the details that the source's health stores.
		reply := harness.Post(t, source.OTLPURL, source.Secret, body)
		assert.Contains(t, reply.Body, "allowed label")
		assert.NotContains(t, reply.Body, withheldWord)
	})
	t.Run("no table has the text", func(t *testing.T) {
		assert.Subset(t, tablesHolding(t, c, keptWord), []string{"span_store", "event_store"})
		assert.Empty(t, tablesHolding(t, c, withheldWord))
		// Bytes are stored in base64.
		assert.NotEmpty(t, tablesHolding(t, c, base64.StdEncoding.EncodeToString([]byte(keptWord))))
		assert.Empty(t, tablesHolding(t, c, base64.StdEncoding.EncodeToString([]byte(withheldWord))))
	})
	t.Run("no other exporter has the text", func(t *testing.T) {
		for _, signal := range []string{"traces", "metrics", "logs"} {
			assert.NotEmpty(t, genaitest.Planter{Word: keptWord}.Find(other.got(signal)), signal)
			assert.Empty(t, genaitest.Planter{Word: withheldWord}.Find(other.got(signal)), signal)
		}
		for _, signal := range []string{"traces", "metrics"} {
			assert.NotEmpty(t, genaitest.Planter{Word: attr.StrictContent}.Find(other.got(signal)), "strict %s are handed on", signal)
		}
	})
}

func eachCase(t *testing.T, cases map[string][]request, atOnce int, run func(t *testing.T, name string)) {
	var running errgroup.Group
	running.SetLimit(atOnce)
	for name := range cases {
		running.Go(func() error {
			t.Run(name, func(t *testing.T) { run(t, name) })
			return nil
		})
	}
	_ = running.Wait() // failures go to t
}

func clientOf(t *testing.T, c *harness.Collector, name, mode string) *api.Client {
	return &api.Client{URL: c.Console, Token: c.AdminToken(t), Org: mode + "-" + name}
}

func spendByUser(t *testing.T, client *api.Client) api.Spend {
	t.Helper()
	beforeAllCases := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	spend, err := client.Spend(t.Context(), api.SpendQuery{By: "user", Filter: api.Filter{Since: beforeAllCases}})
	require.NoError(t, err)
	return spend
}

// replay sends a case to a new organization, with the word in the same places each time.
func replay(t *testing.T, c *harness.Collector, name string, requests []request, mode, word string) {
	t.Helper()
	client := clientOf(t, c, name, mode)
	_, err := client.CreateOrganization(t.Context(), client.Org)
	require.NoError(t, err)
	content := api.ContentChange{Content: &mode}
	key := sync.OnceValue(func() api.KeySecret {
		_, err := client.CreateProject(t.Context(), api.NewProject{Slug: "app", ContentChange: content})
		require.NoError(t, err)
		made, err := client.CreateKey(t.Context(), api.NewKey{Name: "app", Project: "app"})
		require.NoError(t, err)
		return made
	})
	source := sync.OnceValue(func() api.SourceSecret {
		made, err := client.CreateSource(t.Context(), api.NewSource{Name: "feed", ContentChange: content})
		require.NoError(t, err)
		return made
	})

	seed := crc64.Checksum([]byte(name), crc64.MakeTable(crc64.ISO))
	planter := genaitest.Planter{Random: rand.New(rand.NewPCG(seed, 0)), Word: word}
	for _, r := range requests {
		signal, body := plant(t, planter, bytes.ReplaceAll(r.Body, []byte(recordedWord), []byte(word)))
		if r.Via == "source" {
			post(t, source().OTLPURL+"/v1/"+signal, source().Secret, body)
		} else {
			post(t, c.HTTP+"/v1/"+signal, key().Secret, body)
		}
	}
}

func oneSpan() ptrace.Traces {
	traces := ptrace.NewTraces()
	span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	span.SetTraceID(otlptest.TraceID(1))
	span.SetSpanID(otlptest.SpanID(1))
	return traces
}

func checkAllowedKeys(t *testing.T, c *harness.Collector, other *elsewhere) {
	const allowedText, unusedKey = "the ZQALLOWED team, second floor", "zq.never.sent"
	source := c.NewOrg(t).NewSource(t, "--content", "strict", "--allow-key", "team", "--allow-key", unusedKey)
	traces := oneSpan()
	genaitest.Spans(traces).At(0).Attributes().PutStr("team", allowedText)
	genaitest.Spans(traces).At(0).Attributes().PutStr("note", withheldWord)
	harness.Send(t, source.OTLPURL, source.Secret, traces)

	assert.Equal(t, []string{"span_store"}, tablesHolding(t, c, allowedText))
	assert.Equal(t, []string{"registry_log"}, tablesHolding(t, c, unusedKey))
	exported := string(other.got("traces"))
	assert.Equal(t, []int{1, 0}, []int{strings.Count(exported, allowedText), strings.Count(exported, unusedKey)})
}
