package requestbody

import (
	"bytes"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	limit    = 100_000
	capacity = 1 << 20
)

// inflate also checks that every leased byte comes back, whatever the outcome.
func inflate(t *testing.T, sent []byte, header string) ([]byte, error) {
	t.Helper()
	encoding, ok := ParseEncoding(header)
	require.True(t, ok)
	shared := memlease.New(capacity)
	defer func() { require.NoError(t, shared.Lease().Grow(capacity)) }()

	buffer, err := Read(iotest.HalfReader(bytes.NewReader(sent)), 0, limit, shared.Lease())
	if err == nil {
		buffer, err = Inflate(buffer, encoding, limit)
	}
	if err != nil {
		return nil, err
	}
	defer buffer.Free()
	return bytes.Clone(buffer.Bytes()), nil
}

func TestLimitHoldsBeforeAndAfterInflating(t *testing.T) {
	content := bytes.Repeat([]byte("0123456789"), limit/10+1)
	check := func(t *testing.T, header string, compress func([]byte) []byte) {
		got, err := inflate(t, compress(content[:limit]), header)
		require.NoError(t, err)
		assert.Equal(t, content[:limit], got)
		_, err = inflate(t, compress(content[:limit+1]), header)
		require.ErrorIs(t, err, ErrTooLarge)
	}
	check(t, " Identity", bytes.Clone)
	for name, compression := range otlptest.Compressions {
		t.Run(name, func(t *testing.T) {
			check(t, compression.Header, func(data []byte) []byte { return compression.Compress(t, data) })
		})
	}
}

func TestCutStreamsAreErrors(t *testing.T) {
	content := otlptest.CamelJSON(t, otlptest.Generate(1))
	for name, compression := range otlptest.Compressions {
		compressed := compression.Compress(t, content)
		_, err := inflate(t, compressed[:len(compressed)/2], compression.Header)
		assert.ErrorContains(t, err, "inflating", name)
	}
}

func TestGzipWithoutItsHeader(t *testing.T) {
	got, err := inflate(t, otlptest.Compressions["gzip"].Compress(t, []byte("{}")), "")
	require.NoError(t, err)
	assert.Equal(t, "{}", string(got))
}

func FuzzInflate(f *testing.F) {
	for _, compression := range otlptest.Compressions {
		f.Add(compression.Compress(f, []byte(`{"resourceSpans":[]}`)))
	}
	f.Fuzz(func(t *testing.T, sent []byte) {
		for _, encoding := range []Encoding{Gzip, Deflate, Brotli, Zstd, Snappy} {
			got, _ := inflate(t, sent, string(encoding))
			require.LessOrEqual(t, len(got), limit)
		}
	})
}
