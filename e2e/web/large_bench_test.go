package web

import (
	"encoding/hex"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/browser"
	"github.com/spanledger/spanledger/e2e/harness"
)

// BenchmarkLargeTrace reads a trace of 10,000 spans of 20 KB. It needs Linux, for the memory figures.
func BenchmarkLargeTrace(b *testing.B) {
	const spans, perRequest, promptBytes = 10_000, 500, 20_000
	site := website{harness.Start(b, harness.Options{}), browser.Start(b)}
	org := site.Default()
	source, trace := org.NewSource(b), newDrawnTrace()
	random, prompt := rand.NewChaCha8([32]byte{}), make([]byte, promptBytes/2)
	for first := uint64(1); first <= spans; first += perRequest {
		part := newDrawnTrace()
		part.id, part.start = trace.id, trace.start
		for id := first; id < first+perRequest; id++ {
			_, _ = random.Read(prompt)
			require.NoError(b, part.add(id, min(id-1, 1), fmt.Sprint("call ", id)).Attributes().FromRaw(map[string]any{
				"gen_ai.request.model": "gpt-4o", "gen_ai.usage.input_tokens": 5000, "gen_ai.prompt.0.content": hex.EncodeToString(prompt),
			}))
		}
		harness.Send(b, source.OTLPURL, source.Secret, part.Traces)
	}
	// The peak is then that of reading alone.
	site.Restart(b)

	for name, args := range map[string][]string{"tree": nil, "json": {"--json"}} {
		b.Run(name, func(b *testing.B) {
			var cliPeakKB int64
			for b.Loop() {
				command := org.Command(b, append([]string{"trace", trace.id.String()}, args...)...)
				command.Stdout = io.Discard
				require.NoError(b, command.Run())
				cliPeakKB = max(cliPeakKB, command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
			}
			b.ReportMetric(float64(cliPeakKB)/1000, "cli-peak-MB")
			b.ReportMetric(peakMB(b, site.PID()), "collector+engine-peak-MB")
		})
	}
	b.Run("page", func(b *testing.B) {
		tab := site.signIn(b, site.AdminToken(b), sourcesPage)
		for b.Loop() {
			b.StopTimer()
			tab.Open(sourcesPage)
			b.StartTimer()
			tab.Open("/traces/" + trace.id.String())
		}
		for unit, mark := range map[string]string{"server-ms": "responseStart", "loaded-ms": "domComplete"} {
			b.ReportMetric(browser.Eval[float64](tab, `mark => performance.getEntriesByType("navigation")[0][mark]`, mark), unit)
		}
		require.Len(b, tab.Texts(".waterfall a"), spans)
		began := time.Now()
		tab.Click(".waterfall > :last-child a:last-child b")
		tab.AwaitText("#span h2", fmt.Sprint("call ", spans))
		b.ReportMetric(float64(time.Since(began).Milliseconds()), "open-span-ms")
		b.ReportMetric(peakMB(b, site.PID()), "collector+engine-peak-MB")
	})
}

var peakLine = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// peakMB adds up the most resident memory that a process and each of its descendants has had.
func peakMB(b *testing.B, pid int) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	require.NoError(b, err)
	kibibytes, err := strconv.ParseFloat(string(peakLine.FindSubmatch(status)[1]), 64)
	require.NoError(b, err)
	total := kibibytes * 1024 / 1e6
	others, err := filepath.Glob("/proc/[0-9]*/status")
	require.NoError(b, err)
	for _, path := range others {
		if status, _ := os.ReadFile(path); strings.Contains(string(status), fmt.Sprintf("\nPPid:\t%d\n", pid)) {
			child, err := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			require.NoError(b, err)
			total += peakMB(b, child)
		}
	}
	return total
}
