package requestbody

import (
	"bytes"
	"math/rand/v2"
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
	defer func() { require.NoError(t, shared.Lease("key").Grow(capacity)) }()

	buffer, err := Receive(iotest.HalfReader(bytes.NewReader(sent)), 0, limit, shared.Lease("key"))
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

// watchedReader calls before ahead of each read, with the number of bytes read so far.
type watchedReader struct {
	*bytes.Reader
	before func(arrived int64)
}

func (r watchedReader) Read(into []byte) (int, error) {
	r.before(r.Size() - int64(r.Len()))
	return r.Reader.Read(into)
}

func TestUploadsAreChargedAsTheyArrive(t *testing.T) {
	content := make([]byte, 3<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	for _, size := range []int{0, 1, minPiece - 1, minPiece, minPiece + 1, 349_525, 385 << 10, 1 << 20, len(content)} {
		for _, announced := range []int{0, size} {
			// The least that the settings allow for a body of this size.
			budget := max(1<<20, 3*int64(size))
			shared := memlease.New(budget)
			requireAtMost := func(held int64) {
				rest := shared.Lease("key")
				defer rest.Release()
				require.NoError(t, rest.Grow(budget-held))
			}
			source := watchedReader{bytes.NewReader(content[:size]), func(arrived int64) { requireAtMost(arrived + max(minPiece, arrived/8)) }}
			buffer, err := Receive(source, announced, size, shared.Lease("key"))
			require.NoError(t, err, size)
			require.True(t, bytes.Equal(content[:size], buffer.Bytes()), size)
			buffer.Free()
			requireAtMost(0)
		}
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
